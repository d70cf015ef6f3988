import fc from 'fast-check';
import { pino } from 'pino';
import { spareHarmlessFields, withCredentials } from '../../src/logging/redaction';

const key = fc.constantFrom('a', 'card', 'password', 'set-cookie');
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom('text "quoted"\n', 1.5, NaN, true, null, undefined, 10n, new Date(0)),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));

it.each([[undefined], [['card']], [['*.card']], [{ paths: ['a.card'], remove: true }]])(
  'writes the very line that pino would, with redact %j',
  (redact) => {
    const lines = [];
    const options = { base: null, timestamp: false, redact: withCredentials(redact) };
    const [plain, spared] = [1, 2].map(() => pino(options, { write: (line) => lines.push(line) }));
    spareHarmlessFields(spared, redact);
    fc.assert(
      fc.property(value, value, (first, second) => {
        for (const log of [plain, spared]) log.child({ first }).info({ a: second, second }, 'hi');
        expect(lines.pop()).toBe(lines.pop());
      }),
      { seed: 18, numRuns: 300 },
    );
  },
);
