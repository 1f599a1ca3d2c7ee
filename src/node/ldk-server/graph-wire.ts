/**
 * The graph's messages of graph.proto, read straight into our own types. A load takes 50,000 of them,
 * and the generated decoder, which works by reflection, costs several times as much.
 */
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import type { ChannelPolicy, GraphChannel } from "../../core/graph/gossip.js";
import type { Steps } from "../../core/steps.js";
import { BadResponse, badResponse } from "./failures.js";
import { checkedNodeId, checkedSatToMsat, present } from "./values.js";

const IDS_A_STEP = 4096;

class Reader extends BinaryReader {
  #wireType = WireType.Varint;

  /** The number of the next field before `end`, or 0 if there is none. */
  next(end: number): number {
    if (this.pos > end) throw new Error("a field runs past the end of its message");
    if (this.pos === end) return 0;
    const [number, wireType] = this.tag();
    this.#wireType = wireType;
    return number;
  }

  get isVarint(): boolean {
    return this.#wireType === WireType.Varint;
  }

  small(): number {
    return this.#expect(WireType.Varint).uint32();
  }

  large(): bigint {
    return this.#expect(WireType.Varint).uint64() as bigint;
  }

  text(): string {
    return this.#expect(WireType.LengthDelimited).string();
  }

  /** Where the nested message or packed list that begins here ends. */
  nested(): number {
    return this.#expect(WireType.LengthDelimited).uint32() + this.pos;
  }

  pass(): void {
    this.skip(this.#wireType);
  }

  #expect(wireType: WireType): this {
    if (this.#wireType !== wireType) throw new Error(`a field has wire type ${this.#wireType}`);
    return this;
  }
}

export function graphChannelRequest(shortChannelId: bigint): Uint8Array {
  const bytes = [(1 << 3) | WireType.Varint];
  let rest = shortChannelId;
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  bytes.push(Number(rest));
  return new Uint8Array(bytes);
}

export function* readChannelIds(bytes: Uint8Array): Steps<bigint[]> {
  const reader = new Reader(bytes);
  const ids: bigint[] = [];
  try {
    for (let field = reader.next(bytes.length); field !== 0; field = reader.next(bytes.length)) {
      if (field !== 1) reader.pass();
      else if (reader.isVarint) ids.push(reader.large());
      else {
        const end = reader.nested();
        while (reader.pos < end) if (ids.push(reader.uint64() as bigint) % IDS_A_STEP === 0) yield;
        reader.next(end);
      }
    }
  } catch (cause) {
    throw badResponse("it is not a GraphListChannelsResponse", cause);
  }
  return ids;
}

export function readGraphChannel(shortChannelId: bigint, bytes: Uint8Array): GraphChannel {
  const reader = new Reader(bytes);
  let channel: GraphChannel | undefined;
  try {
    for (let field = reader.next(bytes.length); field !== 0; field = reader.next(bytes.length)) {
      if (field === 1) channel = readChannel(shortChannelId, reader, reader.nested());
      else reader.pass();
    }
  } catch (cause) {
    throw cause instanceof BadResponse ? cause : badResponse("it is not a GraphGetChannelResponse", cause);
  }
  return present(channel, "the channel");
}

function readChannel(shortChannelId: bigint, reader: Reader, end: number): GraphChannel {
  let [nodeOne, nodeTwo] = ["", ""];
  let capacityMsat: bigint | undefined;
  let oneToTwo: ChannelPolicy | undefined;
  let twoToOne: ChannelPolicy | undefined;
  for (let field = reader.next(end); field !== 0; field = reader.next(end)) {
    if (field === 1) nodeOne = reader.text();
    else if (field === 2) nodeTwo = reader.text();
    else if (field === 3) capacityMsat = checkedSatToMsat(reader.large());
    else if (field === 4) oneToTwo = readPolicy(reader, reader.nested());
    else if (field === 5) twoToOne = readPolicy(reader, reader.nested());
    else reader.pass();
  }
  return {
    shortChannelId,
    nodeOne: checkedNodeId(nodeOne),
    nodeTwo: checkedNodeId(nodeTwo),
    capacityMsat,
    oneToTwo,
    twoToOne,
  };
}

/** Strangers set these terms, so an absurd one is no fault of the node's. Routing deals with it. */
function readPolicy(reader: Reader, end: number): ChannelPolicy {
  const policy = {
    enabled: false,
    baseFeeMsat: 0n,
    feePpm: 0,
    htlcMinimumMsat: 0n,
    htlcMaximumMsat: 0n,
    cltvDelta: 0,
  };
  let feesEnd: number | undefined;
  for (let field = reader.next(end); field !== 0; field = reader.next(end)) {
    if (field === 2) policy.enabled = reader.small() !== 0;
    else if (field === 3) policy.cltvDelta = reader.small();
    else if (field === 4) policy.htlcMinimumMsat = reader.large();
    else if (field === 5) policy.htlcMaximumMsat = reader.large();
    else if (field === 6) {
      feesEnd = reader.nested();
      for (let fee = reader.next(feesEnd); fee !== 0; fee = reader.next(feesEnd)) {
        if (fee === 1) policy.baseFeeMsat = BigInt(reader.small());
        else if (fee === 2) policy.feePpm = reader.small();
        else reader.pass();
      }
    } else reader.pass();
  }
  present(feesEnd, "a channel's fees");
  return policy;
}
