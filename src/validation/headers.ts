import { andThen, isRecord, type Outcome, type PartValidator } from './outcome';

/**
 * Lets a schema spell header names in any case, and keeps the headers whole: validated values
 * are laid over the request's own, and nothing is stripped.
 */
export function forHeaders(inner: PartValidator): PartValidator['validate'] {
  const spellings = inner.names().filter((name) => name !== name.toLowerCase());

  return (value, source, provided) => {
    const headers = value as Record<string, unknown>;
    const input = { ...headers };
    for (const name of spellings) {
      if (Object.hasOwn(headers, name.toLowerCase())) input[name] = headers[name.toLowerCase()];
    }

    return andThen(inner.validate(input, source, provided), (outcome): Outcome => {
      if (outcome.issues) {
        return { issues: outcome.issues.map((i) => ({ ...i, path: i.path.toLowerCase() })) };
      }
      const validated = isRecord(outcome.value) ? outcome.value : {};
      const defined = Object.entries(validated).filter(([, item]) => item !== undefined);
      const whole = { ...headers, ...Object.fromEntries(defined) };
      for (const name of spellings) {
        if (validated[name] !== undefined) whole[name.toLowerCase()] = validated[name];
      }
      return { value: whole };
    });
  };
}
