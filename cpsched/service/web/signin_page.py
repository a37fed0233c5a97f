"""The page that asks for the token. It works without its script, which serves sign-in links."""

from html import escape

from starlette.responses import HTMLResponse

STYLE = """\
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
form { display: grid; gap: 0.75rem; max-width: 20rem; margin: 20vh auto 0; padding: 1rem; }
h1, p { margin: 0; }
input, button { font: inherit; padding: 0.6rem; }
[role="alert"] { color: light-dark(#b3261e, #ffb4ab); }
"""

SCRIPT = """\
// A sign-in link has its token after the #, which a browser sends to no server and no log.
function signIn() {
  const [form] = document.forms;
  form.token.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname + location.search);
  form.submit();
}
addEventListener("hashchange", signIn);
if (location.hash.startsWith("#cps_")) signIn();
"""

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in to cpsched</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/signin.css">
<script defer src="/signin.js"></script>
<form method="post" action="/signin">
  <h1>cpsched</h1>
  <input autocomplete="username" value="cpsched" hidden>
  <label for="token">Token</label>
  <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
  <input name="next" type="hidden" value="{next}">
  <p role="alert">{message}</p>
  <button>Sign in</button>
</form>
</html>
"""


def signin_page(next_page: str, status: int = 200, message: str = "") -> HTMLResponse:
    page = _PAGE.format(next=escape(next_page), message=escape(message))
    return HTMLResponse(page, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None)
