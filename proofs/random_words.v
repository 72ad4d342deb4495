(* How many of the 2^128 pairs of words are equal, agree in chosen bits, or agree modulo m. *)

From Hashbound Require Import tapes spread distance.

Lemma pairs_by_rows event c k : (forall a, c * count (2^64) (event a) <= k) ->
  c * pairs_with event <= 2^64 * k.
Proof.
  intros H. unfold pairs_with, over_pairs. rewrite <- sum_scale, <- sum_const by easy. apply sum_le.
  intros. apply H.
Qed.

Lemma equal_pairs : 1 * pairs_with Z.eqb <= 2^64 * 1.
Proof. apply pairs_by_rows. intros a. rewrite Z.mul_1_l. apply count_unique. lia. Qed.

Lemma pairs_with_one_remainder m : 0 < m ->
  m * pairs_with (fun a b => a mod m =? b mod m) <= 2^64 * (2^64 + m).
Proof.
  intros. apply pairs_by_rows. intros a.
  enough (count (2^64) (fun b => a mod m =? b mod m) <= 2^64 / m + 1)
    by (generalize (Z.mul_div_le (2^64) m); nia).
  apply (count_by_labels _ _ _ (fun b => b / m)).
  - generalize (Z.div_pos (2^64) m). lia.
  - intros b ?. generalize (Z.div_pos b m), (Z.div_le_mono b (2^64) m). lia.
  - intros b b' _ _ E%Z.eqb_eq E'%Z.eqb_eq Eq. rewrite (Z.div_mod b m), (Z.div_mod b' m), Eq; lia.
Qed.

(* Each bit of the mask halves the number of words that agree with a. *)
Lemma words_that_agree n : 0 <= n -> forall a mask,
  2^count n (Z.testbit mask) * count (2^n) (fun b => Z.land a mask =? Z.land b mask) <= 2^n.
Proof.
  revert n. refine (natlike_ind _ _ _).
  { intros. change (2^count 0 _) with 1. rewrite Z.mul_1_l. apply count_unique. lia. }
  intros n ? IH a mask. specialize (IH (a / 2) (mask / 2)).
  replace (count (Z.succ n) _) with (Z.b2z (Z.odd mask) + count n (Z.testbit (mask / 2))).
  2: { unfold count. rewrite <- Z.add_1_l, sum_append, sum_one, Z.bit0_odd by easy. f_equal.
       apply sum_ext. intros. now rewrite Z.div2_bits. }
  rewrite Z.pow_succ_r, Z.pow_add_r by (easy || apply count_nonneg || now destruct (Z.odd mask)).
  set (agree b := Z.land a mask =? Z.land b mask). set (higher b := Z.land (a / 2) _ =? _) in IH.
  enough (2^Z.b2z (Z.odd mask) * count (2 * 2^n) agree <= 2 * count (2^n) higher)
    by (generalize (Z.pow_nonneg 2 (count n (Z.testbit (mask / 2)))); nia).
  unfold count. rewrite sum_digits, <- !sum_scale by lia. apply sum_le. intros high _.
  assert (Hagree : forall low, agree (Z.b2z low + 2 * high) = true ->
    higher high = true /\ Z.odd a && Z.odd mask = low && Z.odd mask).
  { intros low E%Z.eqb_eq. split.
    - apply Z.eqb_eq. rewrite <- (Z.add_b2z_double_div2 low high), <- !Z.div2_div, !Z.div2_spec.
      now rewrite <- !Z.shiftr_land, E.
    - now rewrite <- (Z.add_b2z_double_bit0 low high), <- !Z.bit0_odd, <- !Z.land_spec, E. }
  rewrite (sum_succ 1), sum_one by easy. generalize (Hagree false), (Hagree true). cbn [Z.b2z].
  destruct (agree (0 + _)), (agree (1 + _)), (higher high), (Z.odd a), (Z.odd mask); cbn; lia.
Qed.

Lemma pairs_with_equal_bits mask :
  2^bits_set mask * pairs_with (fun a b => Z.land a mask =? Z.land b mask) <= 2^64 * 2^64.
Proof. apply pairs_by_rows. intros a. now apply (words_that_agree 64). Qed.
