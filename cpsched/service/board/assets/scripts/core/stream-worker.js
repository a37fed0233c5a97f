// A shared worker that holds one stream for all the windows of a browser, which allows only six connections to a server.

import { CHANNEL, openStream } from "./stream.js";

const channel = new BroadcastChannel(CHANNEL);
let latest = null;

openStream((overview) => channel.postMessage((latest = overview)));
addEventListener("connect", ({ ports: [port] }) => latest && port.postMessage(latest));
