\\ The number of rooted trees with n nodes, by the divisor-sum recursion.
polya(n) =
{
  my(t = vector(n), s = vector(n));
  t[1] = 1;
  for (m = 1, n - 1,
    s[m] = sumdiv(m, d, d * t[d]);
    t[m+1] = sum(k = 1, m, s[k] * t[m-k+1]) / m);
  t[n];
}

\\ The number of partitions of n, from the plain product.
euler(n) = polcoef(prod(k = 1, n, 1 / (1 - 'x^k), 1 + O('x^(n + 1))), n);
