import * as is from 'class-validator';
import fc from 'fast-check';
import { echoApp } from './echo-app';

const rules = {
  ...Object.fromEntries(
    [
      'IsDefined',
      'IsEmpty',
      'IsNotEmpty',
      'IsBoolean',
      'IsInt',
      'IsNumber',
      'IsString',
      'IsArray',
      'IsObject',
      'IsNotEmptyObject',
      'IsPositive',
      'IsEmail',
      'IsUrl',
      'IsUUID',
      'IsJSON',
      'IsJWT',
      'IsBase64',
      'IsISO8601',
      'IsNumberString',
      'IsLatitude',
      'IsPhoneNumber',
      'IsTimeZone',
      'IsDataURI',
      'ArrayNotEmpty',
      'ArrayUnique',
    ].map((name) => [name, is[name]()]),
  ),
  Equals: is.Equals(1),
  IsIn: is.IsIn(['a', 1]),
  IsEnum: is.IsEnum({ A: 'a' }),
  Min: is.Min(0),
  IsDivisibleBy: is.IsDivisibleBy(2),
  MaxDecimals: is.IsNumber({ maxDecimalPlaces: 2 }),
  Length: is.Length(1, 3),
  IsByteLength: is.IsByteLength(1, 3),
  Matches: is.Matches(/^a/),
  ArrayContains: is.ArrayContains([1]),
  ArrayMaxSize: is.ArrayMaxSize(1),
};

const samples = [
  undefined,
  null,
  '',
  'a',
  '12',
  'a@b.co',
  '\ud800@b.co',
  '2020-01-01',
  1,
  1e-7,
  1.5e21,
  [],
  [1],
  [1, 1],
  {},
  { toString: 1 },
  [{ toString: 1 }],
];

function verdictOf(instance) {
  try {
    return is.validateSync(instance).length === 0 ? 200 : 400;
  } catch {
    return 400;
  }
}

test.each(Object.entries(rules))(
  '@%s agrees with class-validator on any JSON value, and never gives a 500',
  async (name, decorate: PropertyDecorator) => {
    class Dto {}
    decorate(Dto.prototype, 'field');
    const app = await echoApp({ body: Dto });
    await fc.assert(
      fc.asyncProperty(fc.jsonValue({ maxDepth: 2 }), async (value) => {
        const text = JSON.stringify({ field: value });
        fc.pre(!text.includes('__proto__'));
        const isRounded = name === 'IsInt' && !Number.isSafeInteger(value);
        const expected = isRounded ? 400 : verdictOf(Object.assign(new Dto(), JSON.parse(text)));
        expect((await app.post(text)).status).toBe(expected);
      }),
      { seed: 20260402, numRuns: 40, examples: samples.map((sample): [fc.JsonValue] => [sample]) },
    );
  },
);
