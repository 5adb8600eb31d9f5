import assert from 'node:assert/strict';
import { constants, createHash, randomUUID, verify, X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import express from 'express';
import { listen } from './scratch.js';

function checkJwt(jwt, key, audience) {
  const [header, claims, signature] = jwt.split('.');
  const [head, body] = [header, claims].map((part) => JSON.parse(Buffer.from(part, 'base64url')));
  const padding = head.alg === 'PS256' ? constants.RSA_PKCS1_PSS_PADDING : undefined;
  assert.ok(
    verify('sha256', Buffer.from(`${header}.${claims}`), { key, padding }, Buffer.from(signature, 'base64url')),
    'signature',
  );
  assert.ok(body.aud === audience && body.exp > Date.now() / 1000 && body.exp - body.iat <= 600, 'claims');
  return { ...head, ...body };
}

/** A token server that keeps to what Microsoft and Google document. It is stricter in one way: each refresh token works once. */
export async function startTokenServer(t, provider, cert) {
  const state = { requests: 0, lifeSeconds: 3600, access: new Set(), refresh: new Set() };
  const codes = new Map();

  function checkClient({
    client_id: id,
    client_secret: secret,
    client_assertion: assertion,
    client_assertion_type: type,
  }) {
    assert.equal(id, 'app');
    if (!assertion) return assert.equal(secret, 'app-secret');
    const jwt = checkJwt(assertion, cert, state.urls.tokenUrl);
    const thumbprint = createHash('sha256').update(new X509Certificate(cert).raw).digest('base64url');
    assert.deepEqual(
      [type, jwt.alg, jwt['x5t#S256'], jwt.iss, jwt.sub],
      ['urn:ietf:params:oauth:client-assertion-type:jwt-bearer', 'PS256', thumbprint, id, id],
    );
  }

  /** Each checks its request, and says whether a refresh token goes with the answer. */
  const grants = {
    authorization_code({ code, code_verifier: verifier, redirect_uri: uri }) {
      const asked = codes.get(code);
      codes.delete(code);
      assert.deepEqual(
        [asked.redirect_uri, asked.code_challenge_method, asked.code_challenge],
        [uri, 'S256', createHash('sha256').update(verifier).digest('base64url')],
      );
      return provider === 'google' ? asked.access_type === 'offline' : asked.scope.includes('offline_access');
    },
    refresh_token: ({ refresh_token: token }) =>
      state.refresh.delete(token) || assert.fail('The token has been revoked'),
    client_credentials: ({ scope }) => assert.equal(scope, 'https://outlook.office365.com/.default'),
    'urn:ietf:params:oauth:grant-type:jwt-bearer'({ assertion }) {
      const { alg, iss, sub, scope } = checkJwt(assertion, cert, state.urls.tokenUrl);
      assert.deepEqual(
        [alg, iss, sub, scope],
        ['RS256', 'robot@example.test', 'wiki@example.test', 'https://mail.google.com/'],
      );
    },
  };

  const app = express()
    .get('/authorize', ({ query }, response) => {
      const code = randomUUID();
      if (query.response_type === 'code' && query.client_id === 'app') codes.set(code, query);
      response.redirect(`${query.redirect_uri}?${new URLSearchParams({ code, state: query.state })}`);
    })
    .post('/token', express.urlencoded(), ({ body }, response) => {
      state.requests++;
      try {
        if (!body.assertion) checkClient(body);
        const refresh = grants[body.grant_type](body) ? randomUUID() : undefined;
        const access = randomUUID();
        state.access.add(access);
        if (refresh) state.refresh.add(refresh);
        response.json({
          access_token: access,
          refresh_token: refresh,
          expires_in: state.lifeSeconds,
          token_type: 'Bearer',
        });
      } catch (error) {
        response.status(400).json({ error: 'invalid_grant', error_description: error.message });
      }
    })
    // For Dovecot, which asks whose a token is.
    .get('/info', ({ query }, response) =>
      state.access.has(query.token) ? response.json({ email: 'wiki@example.test' }) : response.status(401).json({}),
    );
  state.origin = `http://127.0.0.1:${await listen(t, createServer(app))}`;
  state.urls = { authorizeUrl: `${state.origin}/authorize`, tokenUrl: `${state.origin}/token` };
  return state;
}
