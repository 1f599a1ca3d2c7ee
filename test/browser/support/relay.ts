import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** A stretch of network between the browser and the service, which a test can break. */
export async function startRelay(httpUrl: string) {
  const { hostname, port } = new URL(httpUrl);
  const sockets = new Set<Socket>();
  let state: "open" | "cut" | "silent" = "open";

  function forward(from: Socket, to: Socket) {
    sockets.add(from);
    from.on("data", (bytes) => state === "open" && to.write(bytes));
    from.on("error", () => to.destroy()).on("close", () => to.end());
  }
  const server = createServer((browser) => {
    if (state === "cut") return browser.destroy();
    const service = connect(Number(port), hostname);
    forward(browser, service);
    forward(service, browser);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  function become(next: typeof state) {
    state = next;
    // Going silent keeps the connections, as a dead router does.
    if (next !== "silent") for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => {
    become("cut");
    server.close();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, become };
}
