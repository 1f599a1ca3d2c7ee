import * as ldk from "lightningdevkit";
import { beforeAll, expect, it } from "vitest";
import { checkedRouter } from "../../src/sandbox/ldk/checked-router.js";
import { fromHex, loadLdk, optionalU64 } from "../../src/sandbox/ldk/runtime.js";
import { LSP, OWN, PAYEE } from "../support/stub-node.js";

beforeAll(loadLdk);

const hop = (nodeId, msat, cltvDelta) =>
  ldk.RouteHop.constructor_new(
    fromHex(nodeId),
    ldk.NodeFeatures.constructor_empty(),
    1n,
    ldk.ChannelFeatures.constructor_empty(),
    msat,
    cltvDelta,
    true,
  );
const part = (amountMsat, feeMsat = 0n, cltvDelta = 40) =>
  ldk.Path.constructor_new([hop(LSP, feeMsat, cltvDelta), hop(PAYEE, amountMsat, 144)], null);

it.each([
  ["at both caps", () => [part(1000n, 50n, 56)], true],
  ["over the fee cap", () => [part(500n, 25n), part(500n, 26n)], false],
  ["over the timelock cap", () => [part(500n), part(500n, 0n, 57)], false],
  ["that overpays with parts that are all needed", () => [part(999n), part(10n)], true],
  ["with a needless part", () => [part(1000n), part(10n)], false],
])("a route %s", (_name, paths, isTaken) => {
  const payee = ldk.PaymentParameters.constructor_from_node_id(fromHex(PAYEE), 144);
  payee.set_max_total_cltv_expiry_delta(200);
  const asked = ldk.RouteParameters.constructor_new(payee, 1000n, optionalU64(50n));
  const router = checkedRouter({
    find_route: () =>
      ldk.Result_RouteLightningErrorZ.constructor_ok(ldk.Route.constructor_new(paths(), asked)),
    create_blinded_payment_paths() {},
  });
  const found = router.find_route(fromHex(OWN), asked, [], ldk.InFlightHtlcs.constructor_new());
  expect(Boolean(found.is_ok())).toBe(isTaken);
});
