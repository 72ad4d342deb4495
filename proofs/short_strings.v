(* Step 2: two short strings of one length have equal digests with probability at most 2^-64. *)

From Hashbound Require Import tapes loads nh.

Lemma short_digest_ignores s : size s < 256 ->
  ignores (fun j => j < 24 \/ 88 <= j) (fun t => short_digest t s).
Proof.
  intros ? t t' E. unfold short_digest, pair, P. same_words E.
  erewrite sum_ext; [reflexivity|]. intros j ?. assert (j < 16) by arith. cbv beta.
  now same_words E.
Qed.

Section Short.
  Variables (s s' : list Z) (n j : Z).
  Hypotheses (Hs : bytes s) (Hs' : bytes s') (Hn : size s = n) (Hn' : size s' = n).
  Hypotheses (Hj : 0 <= j < n) (Hdiffer : item s j <> item s' j).

  Let equal t := short_digest t s =? short_digest t s'.

  (* Selects the row of the table that n is in. *)
  Ltac select_row := unfold equal, short_digest; rewrite Hn, Hn';
    destruct (Z.eqb_spec n 0); [lia|]; destruct (Z.leb_spec n 3); try lia;
    destruct (Z.leb_spec n 7); try lia; destruct (Z.leb_spec n 24); try lia.
  Ltac use lemma i := destruct (lemma s s' j Hs Hs' Hdiffer i ltac:(arith)) as (? & ? & ?).

  Lemma under_8_bytes : n <= 7 -> tally equal = 0.
  Proof.
    intros. apply tally_never. intros t. select_row; rewrite Z.eqb_eq.
    - use @u8_loads 0. use @u8_loads (n / 2). use @u8_loads (n - 1). rewrite !Z.mod_small; arith.
    - use @u32_loads 0. use @u32_loads (n - 4). rewrite !Z.mod_small; lia.
  Qed.

  Lemma up_to_24_bytes : 8 <= n <= 24 -> 2^64 * tally equal <= 1 * tapes.
  Proof.
    intros. apply (few_values _ _ _ _ _ (uniform_word 12 ltac:(lia))). intros t r Hr.
    apply count_unique. intros v w Hv Hw. select_row. change (P ?t 0) with (g t 12).
    rewrite (proj1 (Hr v Hv)), (proj1 (Hr w Hw)), !Z.eqb_eq, !mod_eq_iff by easy.
    use @u64_loads 0. use @u64_loads (n - 8). use @u64_loads ((n - 8) / 2).
    set (m := u64 s ((n - 8) / 2)) in *. set (m' := u64 s' ((n - 8) / 2)) in *. intros Ev Ew.
    destruct (Z.eq_dec m m') as [E|].
    - rewrite E in *. apply small_multiple in Ev; arith.
    - enough ((v - w) * (m - m') = 0) as [|]%Z.mul_eq_0; [lia..|]. apply (small_multiple _ (2^128)).
      + assert (Hproduct : forall a b c, - c < a < c -> - c < b < c -> - (c * c) < a * b < c * c)
          by (clear; nia).
        apply (Hproduct _ _ (2^64)); lia.
      + assert (E := eq_trans Ev (eq_sym Ew)). apply mod_eq_iff in E; [|lia].
        etransitivity; [|exact E].
        f_equal. ring.
  Qed.

  Let pairs := (n - 1) / 16.
  Let words s i := u64 s (8 * i).
  Let last_words s := u64 s (n - 16) + 2^64 * u64 s (n - 8).

  Lemma equal_as_nh t : 24 < n -> equal t =
    ((nh (2^64) pairs (P t) (words s) + last_words s) mod 2^128 =?
     (nh (2^64) pairs (P t) (words s') + last_words s') mod 2^128).
  Proof.
    intros. select_row. do 2 f_equal; rewrite Z.add_comm; f_equal; apply sum_ext; intros i _;
      unfold pair, words; repeat (lia || f_equal).
  Qed.

  Lemma up_to_255_bytes : 24 < n < 256 -> 2^64 * tally equal <= 1 * tapes.
  Proof.
    intros. destruct (search (words s) (words s') (2 * pairs)) as [E | (i & ? & ?)].
    - rewrite tally_never; [generalize tapes_positive; lia|]. intros t.
      rewrite equal_as_nh, Z.eqb_eq by easy.
      replace (nh _ _ _ (words s')) with (nh (2^64) pairs (P t) (words s))
        by (apply sum_ext; intros; rewrite !E; lia).
      rewrite !(Z.add_comm (nh _ _ _ _)). intros Eq%mod_add_cancel; [|easy].
      use @u64_loads (n - 16). use @u64_loads (n - 8). use @u64_loads (8 * (j / 8)).
      unfold last_words in Eq. rewrite !Z.mod_small in Eq by lia.
      assert (0 <= j / 8 < 2 * pairs /\ 8 * (j / 8) <= j < 8 * (j / 8) + 8 \/ n - 16 <= j)
        as [[?%E ?] | ?] by (clear - Hj; unfold pairs; arith); [tauto | lia].
    - assert (0 <= partner i < 32) by (unfold partner, pairs in *; arith).
      apply (few_values _ _ _ _ _ (uniform_word (12 + partner i) ltac:(lia))). intros t r Hr.
      etransitivity; [apply count_le; intros v _; rewrite equal_as_nh by easy; exact id|].
      apply (nh_lemma (2^64) (2^128) 1 pairs i (fun v => P (r v))); try easy.
      + unfold words in *. use @u64_loads (8 * i). now rewrite !Z.mod_small.
      + intros v k [Ev Wv]%Hr ?. destruct (Hr 0) as [E0 W0]; [easy|]. unfold P.
        destruct (Z.eqb_spec k (partner i)) as [->|]; [|same_words Wv; same_words W0]; lia.
  Qed.
End Short.

Theorem short_digests_differ s s' : bytes s -> bytes s' -> size s = size s' -> size s < 256 ->
  s <> s' -> 2^64 * tally (fun t => short_digest t s =? short_digest t s') <= 1 * tapes.
Proof.
  intros ? ? ? ? (j & ? & ?)%differing_byte; [|easy].
  assert (size s <= 7 \/ 8 <= size s <= 24 \/ 24 < size s < 256) as [|[|]] by lia.
  - rewrite (under_8_bytes s s' (size s) j) by easy. generalize tapes_positive. lia.
  - now apply (up_to_24_bytes s s' (size s) j).
  - now apply (up_to_255_bytes s s' (size s) j).
Qed.
