import { Allowance } from '../allowance';
import type { ConstraintClass } from '../constraints';
import { isRecord, type Issue, type Outcome, type PartValidator } from '../outcome';
import { buildInstance } from './build-instance';
import { checkInstance, type Findings } from './check-instance';
import { droppedRuleWarnings } from './dropped-rules';
import { modelsWithin, type DtoClass, type DtoModel } from './model';
import { createModelReader } from './read-model';

const MAX_SPARSE_OBJECTS = 50_000;

/** Compiles class-validator classes, reading the decorators of each once. */
export function createDtoCompiler(maxIssues: number): (dto: DtoClass) => PartValidator {
  const readModel = createModelReader();

  return (dto) => {
    const model = readModel(dto);
    const models = modelsWithin(model);
    return {
      names: () => model.fields.map(({ key }) => key),
      warnings: models.flatMap(droppedRuleWarnings),
      constraints: models.flatMap(constraintClassesOf),
      validate(value, source, provided) {
        if (!isRecord(value) || ArrayBuffer.isView(value)) {
          return { issues: [{ path: '', message: 'must be an object' }] };
        }
        const sparse = new Allowance(value, MAX_SPARSE_OBJECTS);
        const instance = buildInstance(model, value, { source, sparse });
        if (sparse.isSpent) return sparse.refusal('has too many nearly empty objects');
        const found: Findings = { issues: [], late: undefined, maxIssues, provided };
        try {
          checkInstance(model, instance, '', found);
        } catch (error) {
          // A rule that reads an earlier field, such as `o.address.country`, trips on its fault.
          if (found.issues.length === 0) throw error;
        }
        if (!found.late) return outcomeOf(instance, found.issues);
        return found.late
          .settle(found.issues, maxIssues)
          .then(() => outcomeOf(instance, found.issues));
      },
    };
  };
}

export function constraintClassesOf({ fields }: DtoModel): ConstraintClass[] {
  return fields.flatMap(({ rules }) =>
    rules.map(({ decoration }) => decoration.constraintCls as ConstraintClass),
  );
}

function outcomeOf(value: object, issues: Issue[]): Outcome {
  return issues.length > 0 ? { issues } : { value };
}
