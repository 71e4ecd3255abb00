const norm = (re, im) => Math.sqrt(re * re + im * im);
function fft(xs) {
  if (xs.length === 1) return xs;
  const half = xs.length / 2, even = [], odd = [];
  for (let i = 0; i < half; i++) { even.push(xs[2 * i]); odd.push(xs[2 * i + 1]); }
  fft(even); fft(odd);
  for (let k = 0; k < half; k++) {
    const angle = -Math.PI * k / half, c = Math.cos(angle), s = Math.sin(angle), a = even[k], b = odd[k];
    const re = c * b.re - s * b.im, im = c * b.im + s * b.re;
    b.re = a.re - re; b.im = a.im - im; a.re += re; a.im += im;
    xs[k] = a; xs[k + half] = b;
  }
  return xs;
}
const n = 2 ** Number(process.argv[2]);
const signal = Array.from({ length: n }, (_, i) => ({ re: Math.sin(i * 0.1) + 0.5 * Math.cos(i * 0.37), im: 0 }));
const xs = fft(signal.map(z => ({ re: z.re, im: z.im })));
let peak = 0, worst = 0;
for (const z of xs) { peak = Math.max(peak, norm(z.re, z.im)); z.im = -z.im; }
fft(xs).forEach((z, i) => { worst = Math.max(worst, norm(signal[i].re - z.re / n, signal[i].im + z.im / n)); });
console.log(peak.toFixed(3) + (worst < 1e-9 ? " _true" : " _false"));
