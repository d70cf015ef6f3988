export const TICKS = 100;

export async function* ticks() {
  for (let id = 0; id < TICKS; id++) yield { event: 'tick', id, data: { count: id } };
}
