K = dict(rem=11, L=15, split=.5, K=14, far=.01, kick=.2, dep=.3, settle=.2, period=100, viol=.3, repair=.05, gain=.1, rush=8,
   tries=8, refine=0, pw=1, fade=1, hot=3, cold=.06, warm=.5, pop=30, init=.35, child=30, lo=20, hi=.3, founder=50, near=.35, cold0=.1, mode='', region=1000, rounds=40, hi_n=100, minpop=3, cgrow=.5, mut=0)
