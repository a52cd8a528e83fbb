% A made-up ring of four buses. The cheap generator sits behind a weak line, so prices differ from bus to bus.
mpc.baseMVA = 100;

% number type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1 3   0  0 0  0 1 1 0 230 1 1.08 0.92;
    2 1 140 40 0  0 1 1 0 230 1 1.08 0.92;
    3 2  60 20 0  0 1 1 0 230 1 1.08 0.92;
    4 1 110 35 0 15 1 1 0 230 1 1.08 0.92;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1 0 0 150 -150 1 100 1 400 0;
    3 0 0 120 -120 1 100 1 250 0;
];

% model startup shutdown n c2 c1 c0
mpc.gencost = [
    2 0 0 3 0.01 12 0;
    2 0 0 3 0.03 28 0;
];

% from to r x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
    1 2 0.010 0.06 0.03 110 0 0 0    0 1 -30 30;
    2 3 0.012 0.08 0.02 200 0 0 0    0 1 -30 30;
    3 4 0.002 0.05 0    200 0 0 0.98 0 1 -30 30;
    4 1 0.015 0.09 0.03 200 0 0 0    0 1 -30 30;
];
