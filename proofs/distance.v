(* The end of the paper proof: the pair of values is uniform but for an event below 6 / 2^64. *)

From Hashbound Require Import tapes short_strings long_strings spread mixer.

Lemma uniform_but_rarely k k' : valid k -> valid k' -> k <> k' -> exists bad,
  2^64 * tally bad <= 6 * tapes /\
  uniform_pair (fun t => negb (bad t)) (fun t => spread t k) (fun t => spread t k').
Proof.
  intros Hk Hk' Hne. pose proof tapes_positive.
  assert (Hnever : 2^64 * tally (fun _ => false) <= 6 * tapes)
    by (rewrite tally_never by easy; lia).
  destruct (Z.eq_dec (offset_word k) (offset_word k')) as [E|].
  2: { exists (fun _ => false). split; [easy | now apply two_offsets]. }
  destruct k as [x|s], k' as [x'|s'].
  - exists (fun _ => false). split; [easy | apply two_integers; easy || congruence].
  - exfalso. unfold offset_word, size in E. destruct (_ <? _); lia.
  - exfalso. unfold offset_word, size in E. destruct (_ <? _); lia.
  - exists (fun t => digest t s =? digest t s'). split; [|now apply (one_offset s s' _ E)].
    destruct Hk, Hk'. assert (s <> s') by congruence. unfold digest, offset_word in *.
    destruct (Z.ltb_spec (size s) 256), (Z.ltb_spec (size s') 256); try (unfold size in *; lia).
    + enough (2^64 * tally (fun t => short_digest t s =? short_digest t s') <= 1 * tapes) by lia.
      apply short_digests_differ; easy || lia.
    + enough (2^76 * tally (fun t => long_digest t s =? long_digest t s') <= (5 * 2^12 + 1) * tapes)
        by lia.
      now apply long_digests_differ.
Qed.

Lemma over_pairs_mix mix f : permutes (2^64) mix ->
  over_pairs (fun a b => f (mix a) (mix b)) = over_pairs f.
Proof.
  intros H. unfold over_pairs. rewrite <- (sum_permute _ mix (fun a => sum _ (f a)) H).
  apply sum_ext. intros a _. apply (sum_permute _ mix (f (mix a)) H).
Qed.

Definition pairs_with (event : Z -> Z -> bool) := over_pairs (fun a b => Z.b2z (event a b)).

Lemma pairs_with_range event : 0 <= pairs_with event <= 2^128.
Proof.
  assert (E : forall c, over_pairs (fun _ _ => c) = 2^128 * c)
    by (intros; unfold over_pairs; rewrite !sum_const; lia).
  change (2^128 * 0 <= pairs_with event <= 2^128 * 1). rewrite <- !E.
  split; apply sum_le; intros a _; apply sum_le; intros b _; now destruct (event a b).
Qed.

(* The main theorem, with its denominators multiplied out. *)
Theorem distance_is_small h k k' event : mixes h -> valid k -> valid k' -> k <> k' ->
  Z.abs (2^128 * tally (fun t => event (h t k) (h t k')) - pairs_with event * tapes)
  <= 6 * 2^64 * tapes.
Proof.
  intros (mix & Hmix & E) **. destruct (uniform_but_rarely k k') as (bad & ? & Huniform); [easy..|].
  set (holds t := event (h t k) (h t k')).
  assert (2^128 * tally (fun t => negb (bad t) && holds t)
    = pairs_with event * tally (fun t => negb (bad t))).
  { unfold pairs_with. rewrite <- (over_pairs_mix mix _ Hmix), <- Huniform.
    apply f_equal, total_ext. intros t. unfold holds. rewrite !E.
    destruct (bad t); [easy | symmetry; apply Z.mul_1_l]. }
  assert (tapes = tally bad + tally (fun t => negb (bad t))).
  { unfold tapes, tally. rewrite <- total_add. apply total_ext. intros t. now destruct (bad t). }
  assert (0 <= tally (fun t => bad t && holds t) <= tally bad).
  { split; [apply tally_nonneg | apply tally_le; now intros t []%andb_prop]. }
  assert (0 <= pairs_with event * tally bad <= 2^128 * tally bad)
    by (generalize (pairs_with_range event); nia).
  rewrite (tally_split bad holds). nia.
Qed.
