import 'reflect-metadata';
import { IsString, Validate, ValidateNested } from 'class-validator';
import { z } from 'zod';
import { echoApp } from './echo-app';
import { withoutMetadata } from './without-metadata';

class Named {
  @IsString() name: string;
}
class Bare {
  name: string;
}
class Unregistered {
  validate() {
    return false;
  }
}
class Unchecked {
  @Validate(Unregistered) name: string;
}
class UntypedList {
  @ValidateNested({ each: true }) pets: Named[];
}
const Untyped = withoutMetadata(() => {
  class Owner {
    @ValidateNested() pet: Named;
  }
  return Owner;
});

test.each([
  ['a class in place of the whole schema', Named, 'The prop "schema" of <Post>'],
  ['zod in place of the whole schema', z.object({}), 'Write { body'],
  ['JSON Schema in place of the whole schema', { type: 'object', properties: {} }, 'Write { body'],
  ['query for querystring', { query: Named }, 'Rename it to "querystring"'],
  ['a misspelt key', { parms: { type: 'object' } }, 'Rename it to "params"'],
  ['a class under an unknown key', { input: Named }, '"input" would check nothing'],
  ['a list of classes', { body: [Named] }, 'declare a class with a list field'],
  ['a class with no decorators', { body: Bare }, 'Bare has no class-validator decorators'],
  [
    'a nested list of no known class',
    { body: UntypedList },
    'UntypedList.pets has @ValidateNested',
  ],
  ['a nested class with no @Type and no metadata', { body: Untyped }, 'Add @Type'],
  ['a constraint that would never run', { body: Unchecked }, '@ValidatorConstraint()'],
  ['invalid JSON Schema', { body: { type: 'text' } }, 'The "body" schema cannot be used'],
  ['a class inside JSON Schema', { body: { type: 'array', items: Named } }, 'inside JSON Schema'],
  ['fields with no z.object around them', { body: { name: z.string() } }, 'inside JSON Schema'],
])('%s stops start-up and says why', async (_name, schema, message) => {
  await expect(echoApp(schema)).rejects.toThrow(message);
});
