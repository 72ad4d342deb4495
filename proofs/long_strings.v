(* Steps 3 and 4: two long strings have equal digests with probability at most 5 / 2^64 + 2^-76. *)

From Hashbound Require Import tapes loads nh columns polynomials.

Lemma coefficient_ignores s b : ignores (fun j => j < 24) (fun t => coefficient t s b).
Proof.
  intros t t' E. unfold coefficient, pair, P. same_words E.
  assert (W : within (fun j => j < 88) t t') by (apply (within_more _ _ _ _ E); lia).
  now rewrite !(fun c Hc => column_sum_ignores s b c Hc t t' W).
Qed.

Lemma long_digest_ignores s : ignores (fun j => j < 20) (fun t => long_digest t s).
Proof.
  intros t t' E. unfold long_digest, X. same_words E. f_equal. apply map_ext. intros b.
  apply coefficient_ignores, (within_more _ _ _ _ E). lia.
Qed.

Section Coefficients.
  Variables (s s' : list Z) (b b' : Z).

  Let equal t := coefficient t s b =? coefficient t s' b'.
  Let same c t := column_sum t s b c =? column_sum t s' b' c.

  Lemma sums_ignore_pair_keys i t t' : i < 2 -> within (word_at (12 + i)) t t' ->
    forall s b c, 0 <= c -> column_sum t' s b c = column_sum t s b c.
  Proof.
    intros ? E **. apply column_sum_ignores; [easy|]. apply (within_more _ _ _ _ E). places.
  Qed.

  (* Lemma 1 for one pair, mod 2^126, where S[i] differs. *)
  Lemma pair_differs i given : 0 <= i < 2 -> ignores (word_at (12 + (1 - i))) given ->
    (forall t, given t = true -> same i t = false) ->
    2^64 * tally (fun t => given t && equal t) <= 4 * tally given.
  Proof.
    intros ? ? Hgiven.
    apply (few_values_given _ _ _ _ _ _ (uniform_word (12 + (1 - i)) ltac:(lia))); [easy|].
    intros t r Hr Hi%Hgiven%Z.eqb_neq.
    assert (E : forall v s b, 0 <= v < 2^64 -> coefficient (r v) s b =
      (nh (2^64) 1 (P (r v)) (column_sum t s b)
       + (column_sum t s b 2 + 2^64 * block_end s b)) mod 2^126).
    { intros v ? ? [_ W]%Hr. unfold coefficient, nh.
      rewrite sum_one, !(sums_ignore_pair_keys (1 - i) t (r v)) by (easy || lia).
      now rewrite Z.add_assoc. }
    etransitivity; [apply count_le; intros v ?; unfold equal; rewrite !E by easy; exact id|].
    apply (nh_lemma (2^64) (2^126) 4 1 i (fun v => P (r v))); [easy..| |].
    - unfold column_sum in *. now rewrite !Z.mod_mod.
    - intros v k [Ev Wv]%Hr ?. destruct (Hr 0) as [E0 W0]; [easy|]. unfold P.
      replace (partner i) with (1 - i) by (unfold partner; arith).
      destruct (Z.eqb_spec k (1 - i)) as [->|]; [|same_words Wv; same_words W0]; lia.
  Qed.

  Let all_same t := same 0 t && same 1 t && same 2 t && (block_end s b =? block_end s' b').

  (* Unless the sums and the ends are all equal, the coefficients are so with at most 4 / 2^64. *)
  Lemma coefficients_differ : 0 <= block_end s b < 2^62 -> 0 <= block_end s' b' < 2^62 ->
    2^64 * tally equal <= 4 * tapes + 2^64 * tally all_same.
  Proof.
    intros. set (first t := negb (same 0 t)). set (second t := same 0 t && negb (same 1 t)).
    assert (Hfirst : 2^64 * tally (fun t => first t && equal t) <= 4 * tally first).
    { apply (pair_differs 0); [lia | | intros t; apply negb_true_iff].
      intros t t' E. unfold first, same.
      rewrite !(sums_ignore_pair_keys (1 - 0) t t' eq_refl E) by lia. reflexivity. }
    assert (Hsecond : 2^64 * tally (fun t => second t && equal t) <= 4 * tally second).
    { apply (pair_differs 1); [lia | | intros t [_ ?%negb_true_iff]%andb_prop; assumption].
      intros t t' E. unfold second, same.
      rewrite !(sums_ignore_pair_keys (1 - 1) t t' eq_refl E) by lia. reflexivity. }
    assert (Hboth : tally first + tally second <= tapes).
    { unfold tapes, tally. rewrite <- total_add. apply total_le. intros t. unfold first, second.
      destruct (same 0 t), (same 1 t); discriminate. }
    enough (tally equal <=
      tally (fun t => first t && equal t) + tally (fun t => second t && equal t) + tally all_same)
        by lia.
    clear Hfirst Hsecond Hboth. unfold tally. rewrite <- !total_add. apply total_le. intros t.
    unfold first, second, all_same.
    enough (equal t = true -> same 0 t = true -> same 1 t = true ->
            same 2 t && (block_end s b =? block_end s' b') = true)
      by (destruct (equal t), (same 0 t), (same 1 t), (same 2 t), (_ =? _); cbn in *; lia).
    (* What is left of the coefficients is below 2^126. *)
    unfold equal, same, coefficient. rewrite andb_true_iff, !Z.eqb_eq. intros E E0 E1.
    rewrite E0, E1 in E. revert E.
    generalize (pair t 0 (column_sum t s' b' 0) (column_sum t s' b' 1)).
    assert (0 <= column_sum t s b 2 < 2^64) by now apply Z.mod_pos_bound.
    assert (0 <= column_sum t s' b' 2 < 2^64) by now apply Z.mod_pos_bound.
    intros z E%mod_eq_iff%small_multiple; lia.
  Qed.
End Coefficients.

Lemma blocks_cover s : 4096 * (blocks s - 1) < size s <= 4096 * blocks s.
Proof. unfold blocks, stripes. rewrite <- Z.div_add, Z.div_div by easy. arith. Qed.

(* The coefficients, with that of the last block first. *)
Definition polynomial t s := rev (map (coefficient t s) (range (blocks s))).

Lemma polynomial_size t s : size (polynomial t s) = blocks s.
Proof.
  unfold polynomial. unfold size at 1. rewrite rev_length, map_length, range_length.
  generalize (blocks_cover s). unfold size. lia.
Qed.

Lemma nth_polynomial t s i : 0 <= i < blocks s ->
  nth (Z.to_nat i) (polynomial t s) 0 = coefficient t s (blocks s - 1 - i).
Proof.
  unfold polynomial. intros Hi. assert (Hn : 0 <= blocks s) by lia. revert i Hi.
  pattern (blocks s). apply natlike_ind; [lia | | easy]. intros n ? IH i ?.
  rewrite range_succ, map_app, rev_app_distr by easy. destruct (Z.eq_dec i 0) as [->|].
  - cbn [Z.to_nat map rev app nth]. f_equal. lia.
  - replace (Z.to_nat i) with (S (Z.to_nat (i - 1))) by lia. cbn [map rev app nth].
    rewrite IH; [f_equal|]; lia.
Qed.

(* If the coefficients of x^i differ, at most 2^50 of the 2^126 points X make the digests equal. *)
Lemma digests_follow_coefficients s s' i : size s < 2^62 -> size s' < 2^62 ->
  0 <= i < blocks s -> i < blocks s' ->
  let differ t :=
    negb (coefficient t s (blocks s - 1 - i) =? coefficient t s' (blocks s' - 1 - i)) in
  2^128 * tally (fun t => differ t && (long_digest t s =? long_digest t s')) <= 2^52 * tally differ.
Proof.
  intros. assert (Hsame : forall t t', within (union (word_at 10) (word_at 11)) t t' ->
    forall s b, coefficient t' s b = coefficient t s b).
  { intros t t' E **. apply coefficient_ignores, (within_more _ _ _ _ E). places. }
  apply (few_values_given _ _ _ _ _ _ (uniform_wide 10 11 ltac:(lia) ltac:(lia))).
  { intros t t' E. unfold differ. now rewrite !(Hsame t t'). }
  intros t r Hr Hi%negb_true_iff%Z.eqb_neq.
  set (agree x := evaluate (polynomial t s) x mod (2^127 - 1) =?
                  evaluate (polynomial t s') x mod (2^127 - 1)).
  transitivity (4 * count (2^126) agree).
  - transitivity (count (4 * 2^126) (fun v => agree (v / 4))).
    + apply count_le. intros v [Ev W]%Hr. unfold long_digest, X.
      now rewrite !horner, Ev, (map_ext _ _ (Hsame _ _ W s)), (map_ext _ _ (Hsame _ _ W s')).
    + unfold count. rewrite sum_digits, <- sum_scale by easy. apply sum_le. intros x _.
      rewrite <- (sum_const 4 (Z.b2z _)) by easy. apply sum_le. intros low ?.
      now replace (_ / 4) with x by arith.
  - enough (count (2^126) agree <= 2^50) by lia.
    apply (few_common_points _ mersenne_prime _ _ (Z.to_nat i)); [easy|..].
    1, 2: rewrite polynomial_size; generalize (blocks_cover s), (blocks_cover s'); lia.
    assert (Hsmall : forall s b, coefficient t s b mod (2^127 - 1) = coefficient t s b).
    { intros z b. assert (0 <= coefficient t z b < 2^126) by now apply Z.mod_pos_bound.
      apply Z.mod_small. lia. }
    now rewrite !nth_polynomial, !Hsmall.
Qed.

(* For some i, the coefficients of x^i are equal with probability at most 5 / 2^64. *)
Lemma some_coefficient_differs s s' : bytes s -> bytes s' ->
  256 <= size s < 2^62 -> 256 <= size s' < 2^62 -> s <> s' ->
  exists i, 0 <= i < blocks s /\ i < blocks s' /\
    2^64 * tally (fun t =>
      coefficient t s (blocks s - 1 - i) =? coefficient t s' (blocks s' - 1 - i))
    <= 5 * tapes.
Proof.
  intros. pose proof tapes_positive. destruct (Z.eq_dec (size s) (size s')) as [E|].
  - destruct (some_block_differs s s') as (b & ? & ?); [tauto..|].
    replace (blocks s') with (blocks s) by (unfold blocks, stripes; now rewrite E).
    exists (blocks s - 1 - b). replace (blocks s - 1 - (blocks s - 1 - b)) with b by lia.
    do 2 (split; [lia|]). rewrite coefficients_differ by (unfold block_end; lia).
    match goal with |- context [tally ?e] =>
      enough (tally e <= tally (equal_sums s s' b)) by lia
    end.
    apply tally_le. intros t []%andb_prop. assumption.
  - (* The last blocks end where the strings do. *)
    pose proof (blocks_cover s). pose proof (blocks_cover s'). exists 0. do 2 (split; [lia|]).
    rewrite coefficients_differ by (unfold block_end; lia).
    rewrite tally_never; [lia|]. intros t [_ E%Z.eqb_eq]%andb_prop.
    unfold block_end in E. lia.
Qed.

Theorem long_digests_differ s s' : bytes s -> bytes s' ->
  256 <= size s < 2^62 -> 256 <= size s' < 2^62 -> s <> s' ->
  2^76 * tally (fun t => long_digest t s =? long_digest t s') <= (5 * 2^12 + 1) * tapes.
Proof.
  intros Hs Hs' Hn Hn' Hne.
  destruct (some_coefficient_differs s s' Hs Hs' Hn Hn' Hne) as (i & Hi & Hi' & ?).
  pose proof (digests_follow_coefficients s s' i (proj2 Hn) (proj2 Hn') Hi Hi') as Hpoint.
  cbv beta zeta in Hpoint.
  pose (equal t := coefficient t s (blocks s - 1 - i) =? coefficient t s' (blocks s' - 1 - i)).
  rewrite (tally_split equal).
  assert (tally (fun t => equal t && (long_digest t s =? long_digest t s')) <= tally equal)
    by (apply tally_le; intros t []%andb_prop; assumption).
  pose proof (tally_at_most_all (fun t => negb (equal t))). unfold equal in *. lia.
Qed.
