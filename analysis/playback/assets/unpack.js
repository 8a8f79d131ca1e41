// Reads what packing.py wrote.

const PACKED_INFINITY = 2 ** 30 - 1;

async function unpack(text) {
  const characters = atob(text);
  const deflated = new Uint8Array(characters.length);
  for (let at = 0; at < characters.length; at++) deflated[at] = characters.charCodeAt(at);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const headerEnd = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, headerEnd)), (_, value) =>
    value?.packedAt === undefined ? value : unpackNumbers(bytes.subarray(headerEnd + value.packedAt), value),
  );
}

function unpackNumbers(bytes, { length, step, smooth }) {
  const numbers = step === 1 ? new Int32Array(length) : new Float64Array(length);
  for (let at = 0, whole = 0; at < length; at++) {
    const folded =
      bytes[at] | (bytes[at + length] << 8) | (bytes[at + 2 * length] << 16) | (bytes[at + 3 * length] << 24);
    whole = (smooth ? whole : 0) + ((folded >>> 1) ^ -(folded & 1));
    numbers[at] = step !== 1 && whole === PACKED_INFINITY ? Infinity : whole * step;
  }
  return numbers;
}
