import { Swagger } from 'tagliatelle/swagger';

export const ApiDocs = () => (
  <Swagger
    title="Conduit"
    description="The RealWorld API"
    version="1.1.0"
    openapi={{
      components: {
        securitySchemes: {
          Token: {
            type: 'apiKey',
            in: 'header',
            name: 'Authorization',
            description: 'The word "Token", a space, and the token from registering or logging in',
          },
        },
      },
    }}
  />
);
