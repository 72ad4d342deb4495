(* Step 3: two different long strings of one length have a block whose three sums are all equal
   with probability at most 2^-64. *)

From Hashbound Require Import tapes loads nh.

(* Where word m of column 0 or 1 stands in its block, counting through all stripes. *)
Definition position c m := 32 * (m / 16) + 16 * c + m mod 16.
(* Word m of any column. It serves for the data and for R alike. *)
Definition in_column (block : Z -> Z) c m :=
  if c <? 2 then block (position c m) else block (position 0 m) + block (position 1 m).
Definition block_word s b i := u32 (stripe s (32 * b + i / 32)) (4 * (i mod 32)).

Lemma column_is_keyed t s b c i k m : 0 <= c -> 0 <= k < 16 -> m = 16 * i + k ->
  column t c i (stripe s (32 * b + i)) k =
  (in_column (block_word s b) c m + in_column (R32 t) c m) mod 2^32.
Proof.
  intros ? ? ->.
  assert (E : forall c, 0 <= c < 2 ->
    u32 (stripe s (32 * b + i)) (4 * (16 * c + k)) + R32 t (32 * i + (16 * c + k)) =
    block_word s b (position c (16 * i + k)) + R32 t (position c (16 * i + k))).
  { intros. unfold block_word, position. f_equal; f_equal; [f_equal|..]; arith. }
  unfold column, in_column. destruct (Z.ltb_spec c 2); [now rewrite E|].
  rewrite <- Zplus_mod. f_equal. generalize (E 0 ltac:(lia)), (E 1 ltac:(lia)).
  change (16 * 0 + k) with k. change (16 * 1) with 16. lia.
Qed.

Lemma column_sum_as_nh t s b c : 0 <= c -> 0 <= stripes_in s b -> column_sum t s b c =
  (nh (2^32) (8 * stripes_in s b) (in_column (R32 t) c) (in_column (block_word s b) c) + 0)
  mod 2^64.
Proof.
  intros. unfold column_sum, nh. rewrite Z.add_0_r, sum_digits by easy. f_equal.
  apply sum_ext. intros i _. apply sum_ext. intros k ?. f_equal; apply column_is_keyed; lia.
Qed.

(* Only R keys the columns. *)
Lemma column_sum_ignores s b c : 0 <= c -> ignores (fun j => j < 88) (fun t => column_sum t s b c).
Proof.
  intros ? t t' E. unfold column_sum. f_equal. apply sum_ext. intros i ?. apply sum_ext. intros k ?.
  unfold column, R32. now rewrite !E by lia.
Qed.

(* The keys of column d, which is 0 or 1. The other of the two does not read them. *)
Definition column_keys d : place := fun j => ((j - 88) / 16) mod 2 = d.

Lemma column_sum_ignores_other s b c : 0 <= c < 2 ->
  ignores (column_keys (1 - c)) (fun t => column_sum t s b c).
Proof.
  intros ? t t' E. unfold column_sum. f_equal. apply sum_ext. intros i ?. apply sum_ext. intros k ?.
  unfold column, R32. destruct (Z.ltb_spec c 2); [|lia].
  now rewrite !E by (unfold column_keys; arith).
Qed.

Definition equal_sum s s' b c t := column_sum t s b c =? column_sum t s' b c.
Definition equal_sums s s' b t :=
  equal_sum s s' b 0 t && equal_sum s s' b 1 t && equal_sum s s' b 2 t.

Section Block.
  Variables (s s' : list Z) (b m : Z).
  Hypotheses (Hsize : stripes_in s' b = stripes_in s b) (Hm : 0 <= m < 16 * stripes_in s b).

  Let differs c :=
    in_column (block_word s b) c m mod 2^32 <> in_column (block_word s' b) c m mod 2^32.

  (* Lemma 1 for column c, by a key of column d. The third column holds the keys of both others. *)
  Lemma one_column c d given : 0 <= d < 2 -> c = d \/ c = 2 -> differs c ->
    ignores (column_keys d) given ->
    2^32 * tally (fun t => given t && equal_sum s s' b c t) <= 1 * tally given.
  Proof.
    intros Hd Hc ? Hgiven. set (p := position d (partner m)).
    assert (0 <= p < 1024 /\ column_keys d (2 * 44 + p)) as []
      by (unfold p, column_keys, position, partner, stripes_in in *; arith).
    apply (few_values_given _ _ _ _ _ _ (uniform_half (2 * 44 + p) ltac:(lia))).
    { intros t t' E. apply Hgiven, (within_more _ _ _ _ E). now intros ? <-. }
    intros t r Hr _. etransitivity.
    { apply count_le. intros v _. unfold equal_sum. rewrite !column_sum_as_nh, Hsize by lia.
      exact id. }
    apply (nh_lemma (2^32) (2^64) 1 _ m (fun v => in_column (R32 (r v)) c)); [easy..| lia | easy |].
    intros v k [Ev Wv]%Hr ?. destruct (Hr 0) as [E0 W0]; [easy|].
    assert (E : forall e, 0 <= e < 2 -> R32 (r v) (position e k) =
      R32 (r 0) (position e k) + if (k =? partner m) && (e =? d) then v else 0).
    { intros. unfold R32. destruct (Z.eqb_spec k (partner m)), (Z.eqb_spec e d); cbn [andb];
        [subst k e; fold p; lia | rewrite Wv, W0; unfold p, position; arith ..]. }
    unfold in_column. destruct (Z.ltb_spec c 2); rewrite !E by lia;
      destruct (k =? partner m), (Z.eqb_spec c d), (Z.eqb_spec 0 d), (Z.eqb_spec 1 d); cbn [andb];
        lia.
  Qed.

  (* If column 0 or 1 differs, so does one more, whose key the first does not determine. *)
  Lemma two_columns c : 0 <= c < 2 -> differs c -> 2^64 * tally (equal_sums s s' b) <= tapes.
  Proof.
    intros Hc Hdiffers.
    assert (exists c', (c' = 1 - c \/ c' = 2) /\ differs c') as (c' & Hc' & ?).
    { enough (differs (1 - c) \/ differs 2) as [|] by eauto. revert Hdiffers.
      assert (c = 0 \/ c = 1) as [-> | ->] by lia; unfold differs, in_column;
        cbn [Z.sub Z.add Z.opp Z.pos_sub Z.ltb Z.compare Pos.compare Pos.compare_cont]; arith. }
    assert (2^32 * tally (equal_sum s s' b c) <= 1 * tapes)
      by (apply (one_column c c (fun _ => true)); easy || auto).
    assert (2^32 * tally (fun t => equal_sum s s' b c t && equal_sum s s' b c' t)
            <= 1 * tally (equal_sum s s' b c)).
    { apply (one_column c' (1 - c)); [lia | easy.. |]. intros t t' E. unfold equal_sum.
      now rewrite !(column_sum_ignores_other _ b c Hc t t' E). }
    enough (tally (equal_sums s s' b)
      <= tally (fun t => equal_sum s s' b c t && equal_sum s s' b c' t))
      by lia.
    apply tally_le. intros t. unfold equal_sums. rewrite !andb_true_iff.
    assert ((c = 0 \/ c = 1) /\ (c' = 0 \/ c' = 1 \/ c' = 2)) as [[-> | ->] [-> | [-> | ->]]]
      by lia;
      tauto.
  Qed.
End Block.

Theorem some_block_differs s s' :
  bytes s -> bytes s' -> size s = size s' -> 256 <= size s -> s <> s' ->
  exists b, 0 <= b < blocks s /\ 2^64 * tally (equal_sums s s' b) <= tapes.
Proof.
  intros Hs Hs' Hsize ? (j & ? & Hj)%differing_byte; [|easy].
  (* Byte j is in word k of stripe i. *)
  set (i := j / 128). set (start := Z.min (128 * i) (size s - 128)). set (k := (j - start) / 4).
  assert (0 <= i < stripes s /\ 0 <= start /\ 0 <= k < 32 /\ start + 4 * k <= j < start + 4 * k + 4)
    as (? & ? & ? & ?) by (unfold stripes, k, start, i; arith).
  exists (i / 32). split; [unfold blocks; arith|].
  apply (two_columns s s' (i / 32) (16 * (i mod 32) + k mod 16)) with (c := k / 16).
  - unfold stripes_in, stripes. now rewrite Hsize.
  - unfold stripes_in. arith.
  - arith.
  - unfold in_column. destruct (Z.ltb_spec (k / 16) 2); [|arith].
    replace (position _ _) with (32 * (i mod 32) + k) by (unfold position; arith).
    unfold block_word. replace (32 * (i / 32) + _) with i by arith.
    replace ((32 * (i mod 32) + k) mod 32) with k by arith.
    destruct (u32_loads Hs Hs' Hj (start + 4 * k)) as (? & ? & ?); [lia|].
    unfold stripe, u32 in *. rewrite <- Hsize. fold start. rewrite !from_from, !Z.mod_small; lia.
Qed.
