# The same settings as pmssm.toml, in YAML.
model: ../models/mssm.rge
slha: mssm

simplify:
  botRight: [Yu, Yd, Ye, au, ad, ae]
  botRightDiag: [mQ2, mL2, mu2, md2, me2]
  real: all

rename:
  yt: Yu[3,3]
  yb: Yd[3,3]
  ytau: Ye[3,3]
  At: au[3,3]/Yu[3,3]
  Ab: ad[3,3]/Yd[3,3]
  Atau: ae[3,3]/Ye[3,3]
  B: b/mu
