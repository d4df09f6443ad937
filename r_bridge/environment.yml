# R, the peers that the tests compare with, and the Python that embeds R.
# tsnl and rpy2 go into this environment by pip; see the Makefile.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - ipython>=8,<10
  - r-base=4.5
  - r-tsdyn>=11,<12
  - r-vars>=1.6,<2
  - r-forecast>=8.21,<10
  - r-reticulate>=1.40,<2
  - r-sandwich>=3.1,<4
  - r-lmtest>=0.9,<1
  - r-systemfit>=1.1,<2
  - r-leaps>=3.1,<4
  - r-urca>=1.3,<2
  - r-xts>=0.14,<1
  - r-generics>=0.1,<1
  - r-ggplot2>=3.5,<5
  - r-fable>=0.4,<1
  - r-fabletools>=0.5,<1
  - r-tsibble>=1.1,<2
  - r-modelsummary>=2,<3
  - r-texreg>=1.39,<2
  - r-testthat>=3.2,<4
  - r-roxygen2>=7.3,<9
  - r-lintr>=3.2,<4
  - r-rmarkdown>=2.29,<3
  - pandoc>=3,<4
