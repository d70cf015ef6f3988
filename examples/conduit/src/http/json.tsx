import { Body, Response, Status } from 'tagliatelle';

/** For a status other than 200. Otherwise a handler just returns its data. */
export const Json = ({ status, data }: { status: number; data: object }) => (
  <Response>
    <Status code={status} />
    <Body data={data} />
  </Response>
);
