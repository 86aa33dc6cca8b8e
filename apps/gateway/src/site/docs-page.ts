/** It uses the key with which this tab has signed in to the console, or else goes there to sign in. */
const SCRIPT = `
function readKey() {
  try {
    return sessionStorage.getItem('millrace.key');
  } catch {
    return null;
  }
}
const key = readKey();
const headers = key ? { authorization: 'Bearer ' + key } : {};
fetch('openapi.json', { headers }).then(async (response) => {
  if (response.status === 401) return location.replace('./#/?next=docs');
  const spec = await response.json();
  const onComplete = () => key && ui.preauthorizeApiKey('key', key);
  const ui = SwaggerUIBundle({ spec, dom_id: '#api', validatorUrl: null, onComplete });
});`;

export const DOCS_PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>Millrace API</title>
  <link rel="stylesheet" href="swagger-ui/swagger-ui.css" />
  <div id="api"></div>
  <script src="swagger-ui/swagger-ui-bundle.js"></script>
  <script>${SCRIPT}</script>
</html>`;
