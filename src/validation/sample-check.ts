import type { StandardSchemaV1 } from '@standard-schema/spec';
import { andThen, isPlainData } from './outcome';
import { sizeOf } from './work-budget';

type Result = StandardSchemaV1.Result<unknown>;

const MAX_UNSAMPLED_SIZE = 20_000;
const SAMPLE_SIZE = 2000;
const MAX_SAMPLE_FAULTS = 200;

/**
 * For a library that cannot be stopped part-way: a very large value is checked in full only if
 * an even sample of it is not riddled with faults. A few say nothing, as sampling can cause them.
 */
export function checkSampleFirst(
  standard: StandardSchemaV1.Props,
  value: unknown,
): Result | Promise<Result> {
  if (sizeOf(value, MAX_UNSAMPLED_SIZE, 1000) <= MAX_UNSAMPLED_SIZE)
    return standard.validate(value);
  return andThen(standard.validate(sampleOf(value, SAMPLE_SIZE)), ({ issues = [] }) =>
    issues.length > MAX_SAMPLE_FAULTS
      ? { issues: [{ message: `has too many faults to list, such as: ${issues[0]?.message}` }] }
      : standard.validate(value),
  ) as Result | Promise<Result>;
}

function sampleOf(value: unknown, size: number): unknown {
  if (!isPlainData(value)) return value;
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  const { length } = keys ?? (value as unknown[]);
  // Short lists and ordinary objects stay whole, since they may be tuples or have required fields.
  const count = Math.min(length, Math.max(keys ? 200 : 8, Math.floor(size)));
  const picked = Array.from({ length: count }, (_, n) => Math.floor((n * length) / count));
  if (!keys) return picked.map((index) => sampleOf((value as unknown[])[index], size / count));
  return Object.fromEntries(
    picked.map((index) => {
      const key = keys[index] as string;
      return [key, sampleOf((value as Record<string, unknown>)[key], size / count)];
    }),
  );
}
