/** Calls the service at an address, with an organization's key if one is given. */
export function clientOf(address, key) {
  const request = (method) => async (path, body) => {
    const response = await fetch(address + path, {
      method,
      body: JSON.stringify(body),
      headers: {
        ...(body && { 'content-type': 'application/json' }),
        ...(key && { authorization: `Bearer ${key}` }),
      },
    });
    return { status: response.status, body: response.status === 204 ? undefined : await response.json() };
  };
  return {
    get: request('GET'),
    post: request('POST'),
    put: request('PUT'),
    patch: request('PATCH'),
    delete: request('DELETE'),
  };
}

/** Makes an organization, and gives its client. */
export async function signUp(address, name) {
  const { body } = await clientOf(address).post('/orgs', { name });
  return clientOf(address, body.key);
}
