// The server's stream, which says that it is lost as soon as it falls silent.

export const CHANNEL = "cpsched-stream";

const SILENCE = 4500; // the server says something every 1.5 seconds
const RETRY_AFTER = 1000;

/** `tell` is given each overview of the server's days, or null when the stream is lost. Returns a function that ends it. */
export function openStream(tell) {
  let source, timer;

  function wait(then, milliseconds) {
    clearTimeout(timer);
    timer = setTimeout(then, milliseconds);
  }

  function hangUp() {
    source.close();
    clearTimeout(timer);
  }

  function lose() {
    hangUp();
    wait(connect, RETRY_AFTER);
    tell(null);
  }

  function connect() {
    source = new EventSource("/v1/stream");
    source.addEventListener("error", lose);
    source.addEventListener("message", ({ data }) => {
      wait(lose, SILENCE);
      tell(JSON.parse(data));
    });
    wait(lose, SILENCE);
  }

  connect();
  return hangUp;
}
