const CODES = {
  unique: ['SQLITE_CONSTRAINT_UNIQUE', '23505'],
  'foreign key': ['SQLITE_CONSTRAINT_FOREIGNKEY', '23503'],
};

/** Whether either database refused a write for this kind of constraint. */
export function violates(error: unknown, kind: keyof typeof CODES): error is Error {
  if (typeof error !== 'object' || error === null || !('code' in error)) return false;
  return CODES[kind].includes(String(error.code));
}
