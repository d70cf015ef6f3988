import { Exclude, Expose } from 'class-transformer';
import { Get } from 'tagliatelle';
import { z } from 'zod';
import { startApp } from '../../support/apps';

class Shown {
  @Expose() id!: number;
  @Expose() name!: string;
  @Expose() hash?: string;
}

/** As some ORMs' models do, it keeps its columns out of its own fields. */
class Model {
  id = 1;
  @Exclude() hash = 'x';
  attributes = { id: 2, name: 'Ada', secret: 'x' };
  toJSON() {
    return this.attributes;
  }
}

it.each([
  ['a class', Shown],
  ['zod', z.object({ id: z.number(), name: z.string(), hash: z.string().optional() })],
])('takes from toJSON the fields that %s declares and the result lacks', async (_kind, schema) => {
  const app = await startApp(
    <Get path="/" schema={{ response: { 200: [schema] } }} handler={() => [new Model()]} />,
  );
  expect((await app.inject('/')).json()).toEqual([{ id: 1, name: 'Ada' }]);
});
