import type { HandlerProps } from 'tagliatelle';

// `notes` is the name of a Provider above this folder's Routes tag, in app.tsx.
export const GET = ({ notes }: HandlerProps) => notes.list();
