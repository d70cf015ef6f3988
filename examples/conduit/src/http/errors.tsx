import { Headers, Response, Status, type PublicError } from 'tagliatelle';
import { Json } from './json.js';

/** Gives every error the specification's form, which for a 401 is no body at all. */
export function toConduitError(_error: Error, _request: unknown, usual: PublicError) {
  const { status, message, validation } = usual;
  if (status === 401) {
    return (
      <Response>
        <Status code={401} />
        <Headers headers={{ 'WWW-Authenticate': 'Token' }} />
      </Response>
    );
  }
  const body = validation?.map((fault) => fault.message) ?? [message];
  return <Json status={status === 400 ? 422 : status} data={{ errors: { body } }} />;
}
