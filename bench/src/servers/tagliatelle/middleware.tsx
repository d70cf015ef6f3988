import { render, Get, Middleware, Server, type HandlerProps } from 'tagliatelle';

// Written out, because computed keys are slower than the code that people write.
const steps: ((props: HandlerProps) => Record<string, number>)[] = [
  () => ({ a: 1 }),
  ({ a }) => ({ b: a + 1 }),
  ({ b }) => ({ c: b + 1 }),
  ({ c }) => ({ d: c + 1 }),
  ({ d }) => ({ e: d + 1 }),
  ({ e }) => ({ f: e + 1 }),
  ({ f }) => ({ g: f + 1 }),
  ({ g }) => ({ h: g + 1 }),
  ({ h }) => ({ i: h + 1 }),
  ({ i }) => ({ j: i + 1 }),
];

function build(variant?: string) {
  // Both kinds call their step through a wrapper, as the Fastify hooks do.
  const layers = steps.map((step) =>
    variant === 'async'
      ? async (props: HandlerProps) => step(props)
      : (props: HandlerProps) => step(props),
  );
  const tree = layers.reduceRight(
    (children, use) => <Middleware use={use}>{children}</Middleware>,
    <Get path="/steps" handler={({ j }: HandlerProps) => ({ steps: j })} />,
  );
  return render(<Server>{tree}</Server>);
}

void build(process.argv[2]);
