import 'reflect-metadata';
import { Exclude, Expose, Transform, TransformationType, Type } from 'class-transformer';
import { IsOptional, Min, ValidateNested } from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import { z as zod3 } from 'zod/v3';
import { DeclaredTypes } from '../../src/validation/declared-types';
import {
  transformerStorage,
  typedOrTransformed,
} from '../../src/validation/dto/class-transformer-internals';
import * as validator from '../../src/validation/dto/class-validator-internals';
import { checkValibot, describeValibot } from '../../src/validation/valibot-internals';
import { WorkBudget } from '../../src/validation/work-budget';
import { checkZod, describeZod, isZod4, isZodDate } from '../../src/validation/zod-internals';

// A failure here means that a library has changed a part that the named file relies on.

describe('class-validator-internals.ts', () => {
  test('class-validator still records a name, constraints and a kind for each decorator', () => {
    class Sample {
      @IsOptional() @ValidateNested() @Min(3, { each: true }) field: number[];
    }
    const [min, nested, optional] = validator.decorationsOf(Sample);
    expect(min).toMatchObject({ name: 'min', propertyName: 'field', constraints: [3], each: true });
    expect(validator.constraintsOf(min)[0].instance.validate(2, min as never)).toBe(false);
    expect([min, nested, optional].map(validator.isValidateNested)).toEqual([false, true, false]);
    expect([min, nested, optional].map(validator.isCondition)).toEqual([false, false, true]);
    expect([{}, { field: [] }].map(optional.constraints[0])).toEqual([false, true]);
  });
});

describe('class-transformer-internals.ts', () => {
  test("class-transformer's storage is still where it was, with the same methods", () => {
    const transformFn = () => 1;
    @Exclude()
    class Sample {
      @Exclude() hidden: string;
      @Expose({ name: 'n' }) @Type(() => Date) @Transform(transformFn) shown: Date;
    }
    const storage = transformerStorage();
    const way = TransformationType.PLAIN_TO_CLASS;
    expect(way).toBe(0);
    expect(storage.getStrategy(Sample)).toBe('excludeAll');
    expect(storage.getExcludedProperties(Sample, way)).toEqual(['hidden']);
    expect(storage.getExposedProperties(Sample, way)).toEqual(['shown']);
    expect(storage.findExposeMetadata(Sample, 'shown').options).toEqual({ name: 'n' });
    expect(storage.findTypeMetadata(Sample, 'shown').typeFunction()).toBe(Date);
    expect(storage.findTransformMetadatas(Sample, 'shown', way)).toMatchObject([{ transformFn }]);
    expect(TransformationType.CLASS_TO_PLAIN).toBe(1);
    expect(typedOrTransformed(Sample)).toEqual(['shown', 'shown']);
  });
});

describe.each([
  ['zod-internals.ts, on zod 4', z, describeZod, checkZod],
  ['zod-internals.ts, on zod 3', zod3, describeZod, checkZod],
  ['valibot-internals.ts', v, describeValibot, checkValibot],
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
] as [string, any, any, any][])('%s', (_name, lib, describeSchema, check) => {
  const within = (schema, value) => check(schema, value, new WorkBudget(value, 20));
  const list = (item) => Array(10_000).fill(item);

  test("a schema's definition still tells its types", () => {
    const schema = lib.object({ ids: lib.optional(lib.array(lib.lazy(() => lib.number()))) });
    const ids = DeclaredTypes.of(describeSchema(schema), {}).field('ids');
    expect([[...ids.types], [...ids.item(0).types]]).toEqual([['array'], ['number']]);
  });

  test('a check can still be stopped early, and other callers are not', async () => {
    const schema = lib.object({ items: lib.array(lib.object({ name: lib.string() })) });
    const { issues } = await within(schema, { items: list({}) });
    expect(issues.length).toBeLessThan(2000);
    const own = await schema['~standard'].validate({ items: list({}) });
    expect(own.issues).toHaveLength(10_000);
    expect(issues[0].message).toBe(own.issues[0].message);
  });

  test('a branch that was stopped early does not fail its union', async () => {
    const schema = lib.union([lib.array(lib.string()), lib.array(lib.number())]);
    expect((await within(schema, list(1))).value).toEqual(list(1));
    expect((await within(schema, [...list(1), true])).issues).toBeDefined();
  });
});

test('zod-internals.ts still tells zod 4 and its dates', () => {
  expect([isZod4(z.date()), isZod4(zod3.date())]).toEqual([true, false]);
  expect([z.date(), z.string()].map((schema) => isZodDate(schema as never))).toEqual([true, false]);
});
