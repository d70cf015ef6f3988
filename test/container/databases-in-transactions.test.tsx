import { DB, Get, Interceptor, Provider } from 'tagliatelle';
import { startApp } from '../support/apps';

const Databases = ({ children }) => (
  <DB name="other" provider={() => 'other'}>
    <DB name="main" provider={() => 'pool'}>
      <Provider name="repo" scope="request" inject={['dbs']} useFactory={(dbs) => dbs}>
        {children}
      </Provider>
    </DB>
  </DB>
);
const Transaction = ({ name = 'db', children }) => (
  <Interceptor use={({ query }, next) => next({ [name]: query.tx })} rebinds={[name]}>
    {children}
  </Interceptor>
);
const show = ({ dbs, repo }) => ({ dbs, repo });

it.each(['db', 'dbs.main'])('gives `dbs` the transaction that rebinds %s', async (name) => {
  const app = await startApp(
    <Databases>
      <Get path="/outside" handler={show} />
      <Transaction name={name}>
        <Get path="/inside" handler={show} />
      </Transaction>
    </Databases>,
  );
  const answers = { '/inside?tx=1': '1', '/inside?tx=2': '2', '/outside': 'pool' };
  for (const [url, main] of Object.entries(answers)) {
    const dbs = { other: 'other', main };
    expect((await app.inject(url)).json()).toEqual({ dbs, repo: dbs });
  }
});

it('takes another DB beneath a transaction', async () => {
  const app = await startApp(
    <Databases>
      <Transaction>
        <DB name="audit" provider={() => 'audit'}>
          <Get path="/" handler={({ dbs }) => dbs} />
        </DB>
      </Transaction>
    </Databases>,
  );
  for (const main of ['1', '2']) {
    const response = await app.inject(`/?tx=${main}`);
    expect(response.json()).toEqual({ other: 'other', main, audit: 'audit' });
  }
});
