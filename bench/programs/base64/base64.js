const alphabet = Buffer.from("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const digits = new Int32Array(128);
alphabet.forEach((code, i) => (digits[code] = i));

function encode(s) {
  const out = new Uint8Array((s.length / 3) * 4);
  for (let i = 0, end = 0; i < s.length; i += 3) {
    const n = (s[i] << 16) + (s[i + 1] << 8) + s[i + 2];
    for (let shift = 18; shift >= 0; shift -= 6) out[end++] = alphabet[(n >> shift) & 63];
  }
  return out;
}
function decode(s) {
  const out = new Uint8Array((s.length / 4) * 3);
  for (let i = 0, end = 0; i < s.length; i += 4) {
    const n = (digits[s[i]] << 18) + (digits[s[i + 1]] << 12) + (digits[s[i + 2]] << 6) + digits[s[i + 3]];
    (out[end++] = n >> 16), (out[end++] = n >> 8), (out[end++] = n);
  }
  return out;
}
const text = Uint8Array.from({ length: 131073 }, (_, i) => 32 + ((i * i) % 95));
let total = 0;
for (let k = 0, n = Number(process.argv[2]); k < n; k++) {
  const coded = encode(text), back = decode(coded);
  total += coded[k % coded.length] + back[k % back.length];
}
console.log(total);
