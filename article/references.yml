lando:
  type: article
  author: ["Lando, Gabriel M.", "Flach, Sergej"]
  title: Thermalization slowing down in multidimensional Josephson junction networks
  date: 2023
  parent: { type: periodical, title: "{arXiv}:2306.14398" }
casetti:
  type: article
  author: ["Casetti, Lapo", "Clementi, Cecilia", "Pettini, Marco"]
  title: Riemannian theory of Hamiltonian chaos and Lyapunov exponents
  date: 1996
  page-range: 5969
  parent: { type: periodical, title: Phys. Rev. E, volume: 54 }
mclachlan:
  type: article
  author: ["McLachlan, Robert I.", "Atela, Pau"]
  title: The accuracy of symplectic integrators
  date: 1992
  page-range: 541
  parent: { type: periodical, title: Nonlinearity, volume: 5 }
benettin:
  type: article
  author: ["Benettin, Giancarlo", "Galgani, Luigi", "Giorgilli, Antonio", "Strelcyn, Jean-Marie"]
  title: Lyapunov characteristic exponents for smooth dynamical systems and for Hamiltonian systems
  date: 1980
  page-range: 9
  parent: { type: periodical, title: Meccanica, volume: 15 }
mulansky:
  type: article
  author: ["Mulansky, Mario", "Ahnert, Karsten", "Pikovsky, Arkady", "Shepelyansky, Dima"]
  title: Strong and weak chaos in weakly nonintegrable many-body Hamiltonian systems
  date: 2011
  parent: { type: periodical, title: "{arXiv}:1103.2634" }
