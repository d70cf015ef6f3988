import { TagliatelleError } from '../errors/tagliatelle-error';
import * as is from '../plan/tags/prop-rules';
import { toProviderSpec } from '../plan/tags/provider-definition';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';
import type { InputSchema } from '../validation/route-schema';
import { loadSettings } from '../validation/load';
import type { SettingsCheck } from '../validation/settings';

interface EnvProps extends WithChildren {
  /** A DTO class, a Standard Schema or JSON Schema. Text is converted as in a query. */
  schema: Exclude<InputSchema, boolean>;
  /** What it is provided as. `env` by default. */
  name?: string;
  /** `process.env` by default. */
  source?: object;
}

const RULES = {
  schema: is.required(
    is.rule(
      'a DTO class, a Standard Schema or JSON Schema',
      (value) => is.aFunction.accepts(value) || is.anObject.accepts(value),
    ),
  ),
  name: is.aName,
  // Checked apart, since a rule's message quotes text.
  source: is.anything,
};

/** Provides the process's settings as `env`, checked before any other provider starts. */
export const Env = treeTag<Tag<EnvProps>>({
  name: 'Env',
  declare(props) {
    const { schema, name = 'env', source } = is.checkProps<EnvProps>('<Env>', props, RULES);
    if (source !== undefined && !is.anObject.accepts(source)) {
      const fix = 'Give it an object of names and values. For a file, parse it first.';
      throw new TagliatelleError(is.invalidProp('The "source" of <Env> is not an object.', fix));
    }
    const check = compile(schema);
    const useFactory = (): Promise<unknown> => read(check, source ?? process.env);
    const spec = toProviderSpec('<Env>', { name, useFactory });
    const providers = [{ ...spec, hasFixedLifetime: true, startsFirst: true }];
    return [{ kind: 'providers', providers, env: { schema } }, props.name as string | undefined];
  },
});

function compile(schema: InputSchema): SettingsCheck {
  try {
    return loadSettings().compileSettings(schema);
  } catch (error) {
    throw new TagliatelleError({
      code: 'TAG_INVALID_SCHEMA',
      summary: 'The schema of <Env> is not valid.',
      fix: 'Mend the cause above.',
      // The outer error speaks of a query.
      cause: (error as Error).cause ?? error,
    });
  }
}

async function read(check: SettingsCheck, source: object): Promise<unknown> {
  const outcome = await check({ ...source });
  if (!outcome.faults) return outcome.value;
  throw new TagliatelleError({
    code: 'TAG_INVALID_ENV',
    summary: 'The settings do not fit the schema of <Env>.',
    details: outcome.faults,
    fix: 'Set or correct them in the environment. Values are never shown.',
  });
}
