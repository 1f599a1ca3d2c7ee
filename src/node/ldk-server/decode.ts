import {
  type DescField,
  type DescMessage,
  fromBinary,
  type MessageShape,
  ScalarType,
} from "@bufbuild/protobuf";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { badResponse } from "./failures.js";

/** A field that our proto leaves out, such as a preimage, is skipped and not kept as unknown bytes. */
const KNOWN_FIELDS_ONLY = { readUnknownFields: false };

export function decode<Schema extends DescMessage>(schema: Schema, bytes: Uint8Array): MessageShape<Schema> {
  try {
    checkWireTypes(schema, new BinaryReader(bytes), bytes.length);
    return fromBinary(schema, bytes, KNOWN_FIELDS_ONLY);
  } catch (cause) {
    throw badResponse(`it is not a ${schema.name}`, cause);
  }
}

/**
 * Decodes a message whose lists may hold an item that is not protobuf of the right shape. Such an item
 * comes out empty, for the checks on single items to refuse.
 */
export function decodeLists<Schema extends DescMessage>(
  schema: Schema,
  bytes: Uint8Array,
): MessageShape<Schema> {
  try {
    return decode(schema, bytes);
  } catch (error) {
    try {
      return decode(schema, withGarbledItemsEmptied(schema, bytes));
    } catch {
      throw error;
    }
  }
}

function withGarbledItemsEmptied(schema: DescMessage, bytes: Uint8Array): Uint8Array {
  const reader = new BinaryReader(bytes);
  const writer = new BinaryWriter();
  while (reader.pos < bytes.length) {
    const [number, wireType] = reader.tag();
    const field = schema.fields.find((each) => each.number === number);
    writer.tag(number, wireType);
    if (field?.fieldKind === "list" && field.message && wireType === WireType.LengthDelimited) {
      const item = reader.bytes();
      writer.bytes(decodes(field.message, item) ? item : new Uint8Array());
    } else {
      writer.raw(reader.skip(wireType, number));
    }
  }
  return writer.finish();
}

function decodes(schema: DescMessage, bytes: Uint8Array): boolean {
  try {
    decode(schema, bytes);
    return true;
  } catch {
    return false;
  }
}

/**
 * protobuf-es reads a field as its schema says, whatever the wire says. If the node's API gave a
 * field number to a text, the text's length would pass for an amount.
 */
function checkWireTypes(schema: DescMessage, reader: BinaryReader, end: number): void {
  while (reader.pos < end) {
    const [number, wireType] = reader.tag();
    const field = schema.fields.find((each) => each.number === number);
    if (field !== undefined && !fits(field, wireType)) throw new Error(`${field} has wire type ${wireType}`);
    if (field?.message === undefined || field.fieldKind === "map") {
      reader.skip(wireType, number);
    } else {
      const length = reader.uint32();
      checkWireTypes(field.message, reader, reader.pos + length);
    }
  }
  if (reader.pos > end) throw new Error(`a field runs past the end of its ${schema.name}`);
}

/** Every number in our proto is a varint. A list of them may come packed or not. */
function fits(field: DescField, wireType: WireType): boolean {
  const isBytes = field.scalar === ScalarType.STRING || field.scalar === ScalarType.BYTES;
  const isNumber = field.message === undefined && field.fieldKind !== "map" && !isBytes;
  if (wireType === WireType.Varint) return isNumber;
  return wireType === WireType.LengthDelimited && (!isNumber || field.fieldKind === "list");
}
