; Sums of products of bit vectors, which the solver expands into a great many small terms.
(declare-const a (_ BitVec 20))
(declare-const b (_ BitVec 20))
(declare-const c (_ BitVec 20))
(assert (= c (bvadd (bvmul a b) (bvmul b (bvlshr a (_ bv3 20))))))
(assert (bvugt (bvmul c a) (bvmul c b)))
(apply (then simplify bit-blast aig tseitin-cnf) :print false)
(echo "done")
