import * as ldk from "lightningdevkit";
import { some, u64 } from "./runtime.js";

type Found = ldk.Result_RouteLightningErrorZ;

/** ldk-server's LDK checks what its router finds, and takes a faulty route for none. This release would send it. */
export function checkedRouter(router: ldk.Router): ldk.Router {
  const checked = (found: Found, asked: ldk.RouteParameters): Found =>
    found instanceof ldk.Result_RouteLightningErrorZ_OK && !meets(found.res, asked)
      ? ldk.Result_RouteLightningErrorZ.constructor_err(
          ldk.LightningError.constructor_new(
            "The route is faulty",
            ldk.ErrorAction.constructor_ignore_error(),
          ),
        )
      : found;
  const findRoute: ldk.RouterInterface["find_route"] = (payer, asked, firstHops, inFlight) =>
    checked(router.find_route(payer, asked, firstHops, inFlight), asked);
  return ldk.Router.new_impl({
    find_route: findRoute,
    find_route_with_id: findRoute,
    create_blinded_payment_paths: router.create_blinded_payment_paths.bind(router),
  });
}

/** Within the caps on fees and timelock, and with no part that the amount could do without. */
function meets(route: ldk.Route, asked: ldk.RouteParameters): boolean {
  const capMsat = some<bigint>(asked.get_max_total_routing_fee_msat());
  if (capMsat !== undefined && route.get_total_fees() > u64(capMsat)) return false;
  const maxCltvDelta = asked.get_payment_params().get_max_total_cltv_expiry_delta() >>> 0;
  const spareMsat = route.get_total_amount() - asked.get_final_value_msat();
  return route.get_paths().every((path) => {
    const cltvDelta = path.get_hops().reduce((total, hop) => total + hop.get_cltv_expiry_delta(), 0);
    return cltvDelta <= maxCltvDelta && path.final_value_msat() > spareMsat;
  });
}
