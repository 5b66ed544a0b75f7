"""The anomalous dimensions and Green functions of any theory, as series in the coupling."""
