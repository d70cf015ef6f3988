import { Body, Response, Status, type HandlerProps, type RouteSchema } from 'tagliatelle';
import type { SocketProps } from 'tagliatelle/websocket';
import { MENU, type Order } from './kitchen.js';

const fields = {
  dish: { type: 'string', enum: MENU.map(({ dish }) => dish) },
  table: { type: 'integer', minimum: 1, maximum: 12 },
};

/** It validates the request, and describes the route on the Swagger page. */
export const ORDER_SCHEMA: RouteSchema = {
  summary: 'Order a dish',
  body: { type: 'object', properties: fields, required: ['dish', 'table'] },
  response: { 201: { type: 'object', properties: { id: { type: 'integer' }, ...fields } } },
};

export const listOrders = ({ kitchen }: HandlerProps) => kitchen.latest();

export const placeOrder = ({ kitchen, body }: HandlerProps<object, Omit<Order, 'id'>>) => (
  <Response>
    <Status code={201} />
    <Body data={kitchen.place(body.dish, body.table)} />
  </Response>
);

export function watchOrders({ kitchen, socket }: SocketProps) {
  const stop = kitchen.watch((order) => socket.send(JSON.stringify(order)));
  socket.on('close', stop);
}
