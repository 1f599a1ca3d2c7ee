import {
  type DescField,
  type DescMessage,
  fromBinary,
  type MessageShape,
  ScalarType,
} from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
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
