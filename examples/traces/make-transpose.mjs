// Prints the accesses of b[j][i] = a[i][j] on two 32 x 32 matrices of 4-byte numbers, as transpose.txt holds them.
const N = 32;
const element = (matrix, row, column) => (matrix + 4 * (N * row + column)).toString(16);
const [a, b] = [0x10000, 0x20000];

console.log("# Transposes a 32 x 32 matrix of 4-byte numbers. Made by make-transpose.mjs.");
for (let i = 0; i < N; i++) {
  for (let j = 0; j < N; j++) console.log(`r ${element(a, i, j)}\nw ${element(b, j, i)}`);
}
