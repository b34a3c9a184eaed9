// npm's oidc-provider on a free loopback port, with its own sign-in and consent pages. It prints its address.
// Arguments: the folder that it is installed in, and JSON with the client, the scopes' claims and the accounts.
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const [folder, json] = process.argv.slice(2);
const { accounts, ...configuration } = JSON.parse(json);
const { default: Provider } = await import(pathToFileURL(createRequire(`${folder}/`).resolve("oidc-provider")));
console.info = console.error; // Its notices must not precede the address.

const server = createServer().listen(0, "127.0.0.1", () => {
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(issuer, {
    ...configuration,
    pkce: { required: () => true },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  });
  server.on("request", provider.callback());
  console.log(issuer);
});
