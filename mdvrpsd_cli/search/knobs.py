K = dict(rem=10, L=10, split=.5, K=14, far=.02, kick=.1, dep=.3, settle=.2, period=200, viol=.5, repair=.05, gain=.1,
   hot=1.5, cold=.04, warm=.4, pop=12, init=.3, child=50, lo=20, hi=.3, sp=0, founder=80, near=.3, cold0=.08, mode='', region=1000, rounds=40, order='far', hi_n=100, minpop=3, cgrow=.5, mut=0)
