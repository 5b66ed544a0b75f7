\\ γ of the Wess-Zumino model to n loops, by the single series. T[j+1, m+1] is order m of D^j (1/G) at L = 0.
\\ z(k) is ζ(k): a real number, or a variable of its own.
wess_zumino(n, z) =
{
  my(e = sum(k = 1, n \ 2, 2 * z(2*k + 1) * 'x^(2*k + 1) / (2*k + 1), O('x^n)),
     f = Vec(exp(-e)), h = Vec(exp(e) / (1 + 'x)),
     A = matrix(n, n), H = matrix(n, n), T = matrix(n, n), S = matrix(n, n), g = vector(n));
  \\ H(x, y) = h(x + y) f(x) f(y)
  for (j = 0, n - 1, for (k = 0, n - 1 - j,
    A[j+1, k+1] = sum(i = 0, j, f[j-i+1] * h[i+k+1] * binomial(i + k, k))));
  for (j = 0, n - 1, for (k = 0, n - 1 - j, H[j+1, k+1] = sum(i = 0, k, f[k-i+1] * A[j+1, i+1])));
  T[1, 1] = 1;
  for (m = 0, n - 1,
    my(w = vector(m, i, g[m-i+1] * (2 - 3*i)));
    for (j = 1, m, T[j+1, m+1] = sum(i = j, m, w[i] * T[j, i]));
    for (j = 0, n - 1 - m, S[j+1, m+1] = sum(k = 0, m, H[j+1, k+1] * T[k+1, m+1]));
    g[m+1] = -sum(j = 0, m, sum(i = j, m, T[j+1, i+1] * S[j+1, m-i+1])));
  g[n];
}
