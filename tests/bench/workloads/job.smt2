; Multiplication of bit vectors, which the solver expands into some hundred thousand small terms.
(declare-const a (_ BitVec 96))
(declare-const b (_ BitVec 96))
(declare-const c (_ BitVec 96))
(assert (bvugt a (_ bv1000 96)))
(assert (bvugt b (_ bv1000 96)))
(assert (= c (bvadd (bvmul a b) (bvmul b (bvlshr a (_ bv3 96))))))
(assert (= ((_ extract 7 0) (bvmul c a)) #x35))
(check-sat)
