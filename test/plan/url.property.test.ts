import fc from 'fast-check';
import { routerPattern } from '../../src/plan/url';

const segment = fc.string({ unit: fc.constantFrom(...'ab1_.-::'), minLength: 1, maxLength: 4 });

// A `~` keeps a URL off the short path that URLs of plain words take.
it('reads a URL in the same way with an unusual segment before it', () => {
  const property = fc.property(fc.array(segment, { minLength: 1, maxLength: 3 }), (segments) => {
    const url = `/${segments.join('/')}`;
    const pattern = routerPattern(url);
    const urls = pattern.urls.map((each) => `/~${each}`);
    expect(routerPattern(`/~${url}`)).toEqual({ ...pattern, urls });
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
