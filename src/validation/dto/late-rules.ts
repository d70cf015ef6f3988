import type { Issue } from '../outcome';
import type { Rule } from './model';

type Verdict = boolean | Promise<boolean>;

/** An asynchronous constraint usually queries something, and a list can ask it 500,000 times. */
export const MAX_AT_ONCE = 1000;

/** One rule, as it applies to one field of one object. */
export interface Question {
  rule: Rule;
  object: object;
  value: unknown;
  parent: string;
  key: string;
}

/** The asynchronous rules of one check. Those past `MAX_AT_ONCE` wait for their turn. */
export class LateRules {
  private readonly rules = new Set<Rule>();
  private readonly waiting: Question[] = [];
  private pending: Promise<Issue | undefined>[] = [];
  /** How many answers `pending` is waiting for. */
  private load = 0;

  constructor(
    private readonly ask: (question: Question) => Verdict,
    private readonly issueOf: (question: Question) => Issue,
  ) {}

  isFullFor(rule: Rule): boolean {
    return this.load >= MAX_AT_ONCE && this.rules.has(rule);
  }

  postpone(question: Question): void {
    this.waiting.push(question);
  }

  watch(question: Question, verdict: Verdict): void {
    const result = Promise.resolve(verdict).then((passed) =>
      passed ? undefined : this.issueOf(question),
    );
    // If a later rule throws, nobody awaits this one, and its rejection must not end the process.
    result.catch(() => undefined);
    this.rules.add(question.rule);
    this.pending.push(result);
    this.load += loadOf(question);
  }

  /** Adds the faults to `issues`. Once it holds `maxIssues`, those that wait are never asked. */
  async settle(issues: Issue[], maxIssues: number): Promise<void> {
    let next = 0;
    while (this.pending.length > 0) {
      for (const issue of await Promise.all(this.pending)) if (issue) issues.push(issue);
      this.pending = [];
      this.load = 0;
      if (issues.length >= maxIssues) return;
      while (next < this.waiting.length && this.load < MAX_AT_ONCE) {
        const question = this.waiting[next++] as Question;
        this.watch(question, this.ask(question));
      }
    }
  }
}

function loadOf({ rule, value }: Question): number {
  if (!rule.decoration.each) return 1;
  if (Array.isArray(value)) return Math.max(1, value.length);
  return value instanceof Set || value instanceof Map ? Math.max(1, value.size) : 1;
}
