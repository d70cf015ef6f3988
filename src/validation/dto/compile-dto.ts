import { isRecord, type Issue, type Outcome, type PartValidator } from '../outcome';
import { buildInstance } from './build-instance';
import { checkInstance, type Findings } from './check-instance';
import { droppedRuleWarnings } from './dropped-rules';
import type { DtoClass } from './model';
import { createModelReader } from './read-model';

/** Compiles class-validator classes, reading the decorators of each once. */
export function createDtoCompiler(maxIssues: number): (dto: DtoClass) => PartValidator {
  const readModel = createModelReader();

  return (dto) => {
    const model = readModel(dto);
    return {
      names: () => model.fields.map(({ key }) => key),
      warnings: droppedRuleWarnings(model),
      validate(value, source) {
        if (!isRecord(value) || ArrayBuffer.isView(value)) {
          return { issues: [{ path: '', message: 'must be an object' }] };
        }
        const instance = buildInstance(model, value, { source, emptyObjects: 0 });
        const found: Findings = { issues: [], pending: [], maxIssues };
        try {
          checkInstance(model, instance, '', found);
        } catch (error) {
          // A rule that reads an earlier field, such as `o.address.country`, trips on its fault.
          if (found.issues.length === 0) throw error;
        }
        if (found.pending.length === 0) return outcomeOf(instance, found.issues);
        return Promise.all(found.pending).then((late) =>
          outcomeOf(instance, found.issues.concat(late.filter((issue) => issue !== undefined))),
        );
      },
    };
  };
}

function outcomeOf(value: object, issues: Issue[]): Outcome {
  return issues.length > 0 ? { issues } : { value };
}
