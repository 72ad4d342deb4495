(* Proves each claim of claims.v from its form in whole numbers. *)

From Coq Require Import QArith Qabs.
From Hashbound Require Import tapes spread mixer distance random_words.
Open Scope Z_scope.

Lemma ratio_fraction a b : (ratio a (Z.pos b) == a # b)%Q.
Proof. symmetry. apply Qmake_Qdiv. Qed.

Lemma ratio_le a b c d : 0 < b -> 0 < d -> a * d <= c * b -> (ratio a b <= ratio c d)%Q.
Proof. destruct b, d; try easy. now rewrite !ratio_fraction. Qed.

Lemma ratio_add a b c d : 0 < b -> 0 < d ->
  (ratio a b + ratio c d == ratio (a * d + c * b) (b * d))%Q.
Proof. destruct b, d; try easy. intros. rewrite <- Pos2Z.inj_mul. now rewrite !ratio_fraction. Qed.

Lemma ratio_distance a b c d : 0 < b -> 0 < d ->
  (Qabs (ratio a b - ratio c d) == ratio (Z.abs (a * d + - c * b)) (b * d))%Q.
Proof. destruct b, d; try easy. intros. rewrite <- Pos2Z.inj_mul. now rewrite !ratio_fraction. Qed.

Section Theorems.
  Variables (h : tape -> key -> Z) (Hh : mixes h).
  Variables (k k' : key) (Hk : valid k) (Hk' : valid k') (Hdiffer : k <> k').

  Let tally_of event := tally (fun t => event (h t k) (h t k')).

  Lemma for_hashes_tally event : for_hashes h k k' event = ratio (tally_of event) tapes.
  Proof. apply probability_tally. Qed.

  Theorem pair_is_uniform_holds : pair_is_uniform h k k'.
  Proof.
    intros event. pose proof tapes_positive.
    pose proof (distance_is_small h k k' event Hh Hk Hk' Hdiffer).
    change (for_random_words event) with (ratio (pairs_with event) (2^128)).
    rewrite for_hashes_tally, ratio_distance by easy. unfold tally_of. apply ratio_le; lia.
  Qed.

  Lemma at_most event q : (ratio (pairs_with event) (2^128) <= q)%Q ->
    (for_hashes h k k' event <= q + ratio 6 (2^64))%Q.
  Proof.
    intros Hq. pose proof (Qle_trans _ _ _ (Qle_Qabs _) (pair_is_uniform_holds event)) as H.
    eapply Qle_trans; [|exact (Qplus_le_compat _ _ _ _ Hq H)].
    change (for_random_words event) with (ratio (pairs_with event) (2^128)).
    generalize (for_hashes h k k' event), (ratio (pairs_with event) (2^128)). intros. ring_simplify.
    apply Qle_refl.
  Qed.

  Theorem collision_is_rare_holds : collision_is_rare h k k'.
  Proof. split; [|easy]. apply at_most, ratio_le; generalize equal_pairs; lia. Qed.

  Theorem chosen_bits_seldom_agree_holds : chosen_bits_seldom_agree h k k'.
  Proof.
    intros mask _. apply at_most, ratio_le; [easy | | generalize (pairs_with_equal_bits mask); lia].
    apply Z.pow_pos_nonneg; [easy | apply (count_nonneg 64 (Z.testbit mask))].
  Qed.

  Theorem remainders_seldom_agree_holds : remainders_seldom_agree h k k'.
  Proof.
    intros m Hm. eapply Qle_trans; [apply (at_most _ (ratio 1 m + ratio 1 (2^64)))|].
    - rewrite ratio_add by easy. generalize (pairs_with_one_remainder m Hm). intros.
      apply ratio_le; lia.
    - rewrite <- Qplus_assoc. now apply Qplus_le_r.
  Qed.

  Theorem double_collision_is_rare_holds : double_collision_is_rare h k k'.
  Proof.
    cbv beta zeta delta [double_collision_is_rare].
    rewrite (probability_of_both (fun t => h t k =? h t k')).
    generalize (distance_is_small h k k' Z.eqb Hh Hk Hk' Hdiffer), equal_pairs, tapes_positive.
    generalize (tally_nonneg (fun t => h t k =? h t k')).
    generalize (tally (fun t => h t k =? h t k')), (pairs_with Z.eqb), tapes.
    intros collisions equal all **. assert (2^61 * collisions <= all) by nia.
    apply ratio_le; [nia | lia |].
    enough (2^61 * collisions * (2^61 * collisions) <= all * all) by lia.
    apply Z.mul_le_mono_nonneg; lia.
  Qed.
End Theorems.

Theorem all_claims_hold : all_claims.
Proof.
  intros h k k' Hh ? ? ?.
  assert (mixes h) by (destruct Hh as [-> | ->]; [exact hash_mixes | exact file_hash_mixes]).
  clear Hh. split; [|split; [|split; [|split]]].
  - now apply pair_is_uniform_holds.
  - now apply collision_is_rare_holds.
  - now apply chosen_bits_seldom_agree_holds.
  - now apply remainders_seldom_agree_holds.
  - now apply double_collision_is_rare_holds.
Qed.
