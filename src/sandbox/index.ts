/** The embedded sandbox: a network of real LDK nodes, its wallet behind ldk-server's protocol. */
import { setImmediate } from "node:timers/promises";
import { SendableError } from "../core/errors.js";
import type { SandboxService } from "../gen/sendable/v1/sandbox_pb.js";
import type { CallContext, Handlers } from "../server/handlers.js";
import { serveNode } from "./ldk-server/serve-node.js";
import type { RunningLdkServer } from "./ldk-server/server.js";
import { describeChannel, forceClose, pay, receive, setSpendable } from "./operations.js";
import { checkRange, MAX_AMOUNT_MSAT, payeeName } from "./requests.js";
import { createSandboxNetwork, LSP, ROLES, ROUTING_CHANNELS, WALLET } from "./topology.js";

const MAX_BLOCKS = 1000;
/** The nodes share the service's thread, so a long run of blocks pauses after this many. */
const BLOCKS_PER_TURN = 10;

export interface Sandbox {
  readonly node: RunningLdkServer["access"];
  /** The same after a reset. */
  readonly lspNodeId: string;
  readonly handlers: Handlers<typeof SandboxService>;
  /** A call that changes the public graph waits for the listener before it returns. */
  onGraphChange(listener: () => Promise<void>): void;
  close(): Promise<void>;
}

export async function startSandbox(): Promise<Sandbox> {
  let network = await createSandboxNetwork(true);
  const server = await serveNode(network, WALLET);
  const graphListeners: (() => Promise<void>)[] = [];
  let queue: Promise<unknown> = Promise.resolve();
  let isClosed = false;

  function checkWanted({ signal }: CallContext): void {
    signal.throwIfAborted();
    if (isClosed) throw new SendableError("SHUTTING_DOWN", "The sandbox is shutting down.");
  }

  /** Runs calls in the order of arrival, and lets the service breathe between them. */
  function inTurn<Request, Response>(
    operation: (request: Request, context: CallContext) => Response | Promise<Response>,
  ): (request: Request, context: CallContext) => Promise<Response> {
    return (request, context) => {
      const result = queue.then(async () => {
        await setImmediate();
        checkWanted(context);
        return operation(request, context);
      });
      queue = result.catch(() => {});
      return result;
    };
  }

  const handlers: Handlers<typeof SandboxService> = {
    describe: inTurn(() => ({
      network: "regtest",
      nodes: Object.entries(ROLES).map(([name, role]) => ({ name, role, nodeId: network.nodeId(name) })),
      lspOnline: network.isConnected(WALLET, LSP),
      blockHeight: network.blockHeight,
      channels: ROUTING_CHANNELS.map((channel) => describeChannel(network, channel)),
    })),
    receive: inTurn(({ amountMsat }) => receive(network, amountMsat)),
    createInvoice: inTurn(({ payee, amountMsat }) => {
      if (amountMsat !== undefined) checkRange("amount_msat", amountMsat, 1n, MAX_AMOUNT_MSAT);
      const name = payeeName(payee);
      return { invoice: network.createInvoice(name, { amountMsat }), payeeNodeId: network.nodeId(name) };
    }),
    createOffer: inTurn(({ payee }) => ({ offer: network.createOffer(payeeName(payee)) })),
    pay: inTurn((request) => pay(network, request)),
    emptyChannel: inTurn((request) => ({
      channels: setSpendable(
        network,
        request,
        checkRange("leave_msat", request.leaveMsat, 0n, MAX_AMOUNT_MSAT),
      ),
    })),
    fillChannel: inTurn((request) => ({ channels: setSpendable(network, request, MAX_AMOUNT_MSAT) })),
    setLspOnline: inTurn(({ online }) => {
      if (online) network.connect(WALLET, LSP);
      else network.disconnect(WALLET, LSP);
      return {};
    }),
    forceClose: inTurn(() => forceClose(network)),
    mineBlocks: inTurn(async ({ count }, context) => {
      for (let left = checkRange("count", count, 1, MAX_BLOCKS); left > 0; left -= BLOCKS_PER_TURN) {
        checkWanted(context);
        network.mine(Math.min(left, BLOCKS_PER_TURN));
        await setImmediate();
      }
      return { blockHeight: network.blockHeight };
    }),
    reset: inTurn(async ({ empty }) => {
      const previous = network;
      network = await createSandboxNetwork(!empty);
      server.switchTo(network);
      previous.close();
      await Promise.all(graphListeners.map((listener) => listener()));
      return {};
    }),
  };

  return {
    node: server.access,
    lspNodeId: network.nodeId(LSP),
    handlers,
    onGraphChange(listener: () => Promise<void>): void {
      graphListeners.push(listener);
    },
    async close(): Promise<void> {
      isClosed = true;
      await queue;
      await server.close();
      network.close();
    },
  };
}
