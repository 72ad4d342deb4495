(* Step 6 is a bijection, as is any chain of xorshifts and products with an odd number. *)

From Hashbound Require Import sums.

Lemma permutes_compose n p p' : permutes n p -> permutes n p' -> permutes n (fun z => p (p' z)).
Proof.
  intros H H' i [Hi Ei]%H'. split; [now apply H|]. intros j Hj E. apply Ei, H; auto. now apply H'.
Qed.

Lemma xorshift_permutes bits : 0 < bits -> permutes (2^64) (xorshift bits).
Proof.
  intros ? z ?. unfold xorshift. split.
  - enough (E : Z.shiftr (Z.lxor z (Z.shiftr z bits)) 64 = 0)
      by (rewrite Z.shiftr_div_pow2 in E by easy; arith).
    rewrite Z.shiftr_lxor, Z.shiftr_shiftr, Z.add_comm, <- Z.shiftr_shiftr by lia.
    now rewrite (Z.shiftr_div_pow2 z), Z.div_small, Z.shiftr_0_l.
  - (* The xor of two numbers with one image equals its own shift. *)
    intros z' ? E. apply Z.lxor_eq. assert (0 <= Z.lxor z z') by (apply Z.lxor_nonneg; lia).
    assert (Eq : Z.lxor z z' = Z.shiftr (Z.lxor z z') bits).
    { rewrite Z.shiftr_lxor. apply Z.bits_inj. intros i.
      apply (f_equal (fun z => Z.testbit z i)) in E.
      revert E. rewrite !Z.lxor_spec. now do 4 destruct (Z.testbit _ i). }
    rewrite Z.shiftr_div_pow2 in Eq by lia. pose proof (Z.div_lt (Z.lxor z z') (2^bits)).
    assert (1 < 2^bits) by now apply Z.pow_gt_1. lia.
Qed.

Lemma times_permutes factor : Z.gcd (2^64) factor = 1 -> permutes (2^64) (times factor).
Proof.
  intros Hodd z ?. unfold times. split; [now apply Z.mod_pos_bound|].
  intros z' ? E%mod_eq_iff%Z.mod_divide; [|easy..]. rewrite <- Z.mul_sub_distr_r, Z.mul_comm in E.
  apply Z.gauss in E as [q E]; lia.
Qed.

(* The function h is the value s of step 5, put through a fixed bijection. *)
Definition mixes (h : tape -> key -> Z) :=
  exists mix, permutes (2^64) mix /\ forall t k, h t k = mix (spread t k).

Lemma spread_mixes : mixes spread.
Proof. exists (fun z => z). split; [now split | reflexivity]. Qed.

Lemma mixes_further p h : permutes (2^64) p -> mixes h -> mixes (fun t k => p (h t k)).
Proof.
  intros ? (mix & ? & E). exists (fun z => p (mix z)).
  split; [now apply permutes_compose | intros; now rewrite E].
Qed.

Theorem file_hash_mixes : mixes file_hash.
Proof.
  apply (mixes_further (times _)); [now apply times_permutes|].
  apply (mixes_further (xorshift _)); [now apply xorshift_permutes | exact spread_mixes].
Qed.

Theorem hash_mixes : mixes hash.
Proof.
  apply (mixes_further (xorshift _)); [now apply xorshift_permutes | exact file_hash_mixes].
Qed.
