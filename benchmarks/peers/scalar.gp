\\ The quadratic recursion for G_n of hep-th/0012146, section 2.5. w[j][k] holds (2k-1) T_j[k].
scalar(n) =
{
  my(G = vector(n), w1 = vector(n), w2 = vector(n), w3 = vector(n));
  for (m = 1, n,
    my(t2 = sum(k = 1, m - 1, G[m - k] * w1[k]),
       t3 = sum(k = 2, m - 1, G[m - k] * w2[k]),
       t4 = sum(k = 3, m - 1, G[m - k] * w3[k]));
    G[m] = (m == 1) + 11 * t2 - 36 * t3 + 36 * t4;
    w1[m] = (2 * m - 1) * G[m];
    w2[m] = (2 * m - 1) * t2;
    w3[m] = (2 * m - 1) * t3);
  G[n];
}
