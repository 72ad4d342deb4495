(* Step 5, with lemmas 2 and 3: the two values of s are exactly uniform as a pair, unless two
   strings have the same offset and the same digest. *)

From Hashbound Require Import tapes short_strings polynomials long_strings.

Definition over_pairs (f : Z -> Z -> Z) := sum (2^64) (fun a => sum (2^64) (fun b => f a b)).

(* Among the tapes that meet the condition, a and b take all pairs of words equally often. *)
Definition uniform_pair (given : tape -> bool) (a b : tape -> Z) := forall f,
  2^128 * total (fun t => Z.b2z (given t) * f (a t) (b t)) = over_pairs f * tally given.

Lemma uniform_pair_swap given a b : uniform_pair given a b -> uniform_pair given b a.
Proof. intros H f. rewrite (H (fun a b => f b a)). unfold over_pairs. now rewrite sum_swap. Qed.

Lemma uniform_pair_cases given case a b :
  uniform_pair (fun t => case t && given t) a b ->
  uniform_pair (fun t => negb (case t) && given t) a b ->
  uniform_pair given a b.
Proof.
  intros H H' f. rewrite (tally_split case), Z.mul_add_distr_l, <- H, <- H', <- Z.mul_add_distr_l.
  rewrite <- total_add. apply f_equal. apply total_ext. intros t.
  destruct (case t), (given t); cbn [andb negb Z.b2z]; lia.
Qed.

Lemma top_range z : 0 <= top z < 2^64.
Proof. unfold top. arith. Qed.

Lemma top_mod a b : a mod 2^128 = b mod 2^128 -> top a = top b.
Proof. unfold top. now intros ->. Qed.

Lemma sum_offsets z f : sum (2^64) (fun o => f (top (z + 2^64 * o))) = sum (2^64) f.
Proof.
  rewrite <- (sum_rotate _ (top z) f). apply sum_ext. intros. apply f_equal. unfold top. arith.
Qed.

Lemma sum_periodic f a : (forall x y, x mod 2^128 = y mod 2^128 -> f x = f y) ->
  sum (2^128) (fun x => f (x + a)) = sum (2^128) f.
Proof.
  intros E. rewrite <- (sum_rotate _ a f). apply sum_ext. intros. apply E. now rewrite Z.mod_mod.
Qed.

Lemma odd_inverse h n : 0 <= n -> exists e q, e * (2 * h + 1) = 1 + q * 2^n.
Proof.
  revert n. apply natlike_ind; [exists 0, (-1); lia|]. intros n ? (e & q & E).
  exists (1 - 2 * h * e), (- h * q). rewrite Z.pow_succ_r by easy.
  transitivity (2 * h + 1 - 2 * h * (e * (2 * h + 1))); [|rewrite E]; ring.
Qed.

Lemma multiple_reaches n : 0 <= n -> forall d, d mod 2^n <> 0 ->
  exists e q, e * d = 2^n + q * 2^128.
Proof.
  revert n. refine (natlike_ind _ _ _); [now intros d; rewrite Z.mod_1_r|].
  intros n ? IH d. rewrite Z.pow_succ_r by easy. destruct (Z.Even_or_Odd d) as [[h ->] | [h ->]].
  - rewrite Zmult_mod_distr_l. intros. destruct (IH h) as (e & q & ?); [lia|]. exists e, (2 * q).
    lia.
  - intros _. destruct (odd_inverse h 128) as (e & q & E); [easy|].
    exists (2 * 2^n * e), (2 * 2^n * q).
    rewrite <- Z.mul_assoc, E. ring.
Qed.

(* Some e has e * d = 2^64 mod 2^128. Adding j * e to k keeps k uniform, and adds j to the top. *)
Lemma sum_multipliers z d f : d mod 2^64 <> 0 ->
  sum (2^128) (fun k => f (top (z + k * d))) = 2^64 * sum (2^64) f.
Proof.
  intros (e & q & E)%multiple_reaches; [|easy]. set (h k := f (top (z + k * d))).
  enough (2^64 * sum (2^128) h = 2^128 * sum (2^64) f) by lia. 
  rewrite <- (sum_const (2^64) (sum _ h)), <- (sum_const (2^128) (sum _ f)) by lia.
  transitivity (sum (2^64) (fun j => sum (2^128) (fun k => h (k + j * e)))).
  - apply sum_ext. intros j _. symmetry. apply sum_periodic. intros x y Exy. unfold h.
    apply f_equal.
    apply top_mod. now rewrite Zplus_mod, Zmult_mod, Exy, <- Zmult_mod, <- Zplus_mod.
  - rewrite sum_swap. apply sum_ext. intros k _. rewrite <- (sum_offsets (z + k * d) f).
    apply sum_ext. intros j _. unfold h. apply f_equal. apply top_mod.
    rewrite <- (Z_mod_plus_full (_ + 2^64 * j) (j * q)), Z.mul_add_distr_r, <- Z.mul_assoc, E.
    f_equal. ring.
Qed.

Lemma sum_multiply_add u w u' w' f : (u' - u) mod 2^64 <> 0 ->
  sum (2^128) (fun k => sum (2^128) (fun c => f (top (k * u + w + c)) (top (k * u' + w' + c))))
  = 2^128 * over_pairs f.
Proof.
  intros.
  transitivity (sum (2^128) (fun k =>
    sum (2^128) (fun z => f (top z) (top (z + w' - w + k * (u' - u)))))).
  { apply sum_ext. intros k _. symmetry. rewrite <- (sum_periodic _ (k * u + w)).
    - apply sum_ext. intros. apply f_equal2; apply f_equal; ring.
    - intros x y E. apply f_equal2; apply top_mod; [easy|]. rewrite mod_eq_iff in * by easy.
      rewrite <- E. f_equal. ring. }
  rewrite sum_swap. erewrite sum_ext by (intros; now apply sum_multipliers). cbv beta.
  change (2^128) with (2^64 * 2^64). rewrite sum_scale, <- Z.mul_assoc, sum_digits by lia.
  apply f_equal.
  unfold over_pairs. rewrite <- sum_scale. apply sum_ext. intros a ?.
  rewrite <- (sum_const (2^64) (sum _ _)) by lia. apply sum_ext. intros low ?.
  now replace (top _) with a by (unfold top; arith).
Qed.

(* Lemma 2. K and C are uniform mod 2^128, and all else may depend on the rest of the tape. *)
Lemma multiply_add_shift I J K C given a b :
  uniform I (2^128) C -> uniform J (2^128) K -> ignores I K -> ignores (union I J) given ->
  (forall t, given t = true -> exists u w u' w', (u' - u) mod 2^64 <> 0 /\
     forall t', within (union I J) t t' ->
       a t' = top (K t' * u + w + C t') /\ b t' = top (K t' * u' + w' + C t')) ->
  uniform_pair given a b.
Proof.
  intros HC HK HIJ Hgiven Hform f.
  destruct (redraw_both _ _ _ _ _ _ HC HK HIJ) as (put & Hput & Hsum).
  apply (Z.mul_reg_l _ _ (2^128)); [easy|]. unfold tally.
  rewrite !Z.mul_assoc, <- Hsum, <- total_scale. apply total_ext. intros t.
  transitivity (Z.b2z (given t) *
    sum (2^128) (fun k => sum (2^128) (fun c => f (a (put t c k)) (b (put t c k))))).
  { rewrite <- sum_scale. apply sum_ext. intros k ?. rewrite <- sum_scale. apply sum_ext.
    intros c ?.
    rewrite (Hgiven t); [easy | now apply Hput]. }
  rewrite Z.mul_comm.
  destruct (given t) eqn:E; [apply (f_equal (fun z => z * 1)) | rewrite !Z.mul_0_r; reflexivity].
  destruct (Hform t E) as (u & w & u' & w' & ? & Hab).
  rewrite <- (sum_multiply_add u w u' w') by easy.
  apply sum_ext. intros k ?. apply sum_ext. intros c ?.
  destruct (Hput t c k) as (Ec & Ek & [-> ->]%Hab); [easy..|]. now rewrite Ec, Ek.
Qed.

Theorem two_integers x x' : 0 <= x < 2^64 -> 0 <= x' < 2^64 -> x <> x' ->
  uniform_pair (fun _ => true) (fun t => spread t (Integer x)) (fun t => spread t (Integer x')).
Proof.
  intros. eapply multiply_add_shift;
    [apply (uniform_wide 8 9) | apply (uniform_wide 6 7) |..]; try easy.
  { intros t t' E. now same_words E. }
  intros t _. exists x, 0, x', 0. split; [arith|]. intros. now rewrite !Z.add_0_r.
Qed.

(* The word of the tape that is added to s: the offset, or the high half of B. *)
Definition offset_word k :=
  match k with
  | Integer _ => 9
  | Bytes s => if size s <? 256 then 44 + size s else 5
  end.

Lemma offset_is_word t s : offset t s = g t (offset_word (Bytes s)).
Proof. unfold offset, offset_word. now destruct (_ <? _). Qed.

Lemma offset_word_range k : offset_word k = 5 \/ offset_word k = 9 \/ 44 <= offset_word k < 300.
Proof.
  destruct k as [|s]; unfold offset_word; [|destruct (Z.ltb_spec (size s) 256)]; unfold size in *;
    lia.
Qed.

(* No digest reads the first ten words, and only those of long strings read R. *)
Lemma digest_same I t t' s : within I t t' ->
  (forall j, I j -> j < 20 \/ offset_word (Bytes s) <> 5 /\ 88 <= j) -> digest t' s = digest t s.
Proof.
  unfold digest, offset_word. intros E HI. destruct (Z.ltb_spec (size s) 256);
    [apply short_digest_ignores; [easy|] | apply long_digest_ignores];
    apply (within_more _ _ _ _ E); intros j ?%HI; lia.
Qed.

(* The rest does not read the key's own offset, nor any other unless the key is a long string. *)
Lemma spread_adds_offset k : exists rest,
  (forall t, spread t k = top (rest t + 2^64 * g t (offset_word k))) /\
  forall k', offset_word k <> 5 \/ k' = k -> ignores (word_at (offset_word k')) rest.
Proof.
  destruct k as [x|s].
  - exists (fun t => A t * x + g t 8). split; [intros; unfold spread, B; now rewrite Z.add_assoc|].
    intros k' _ t t' E. pose proof (offset_word_range k'). unfold A. now same_words E.
  - eexists. split; [intros; unfold spread; rewrite offset_is_word; reflexivity|].
    intros k' Hk' t t' E. pose proof (offset_word_range k'). cbv beta.
    rewrite (digest_same _ _ _ s E) by (destruct Hk' as [| ->]; places).
    unfold U0, U1, V, C. now same_words E.
Qed.

(* A key's offset makes its value uniform, whatever else is known that does not depend on it. *)
Lemma offset_makes_uniform k (f : tape -> Z -> Z) :
  (forall a, ignores (word_at (offset_word k)) (fun t => f t a)) ->
  2^64 * total (fun t => f t (spread t k)) = total (fun t => sum (2^64) (f t)).
Proof.
  intros Hf. destruct (spread_adds_offset k) as (rest & E & Hrest).
  destruct (uniform_word (offset_word k)) as (_ & put & Hput & <-).
  { generalize (offset_word_range k). lia. }
  apply total_ext. intros t. rewrite <- (sum_offsets (rest t) (f t)). apply sum_ext.
  intros o [Eo W]%(Hput t).
  rewrite E, Eo, (Hrest k (or_intror eq_refl) _ _ W). now apply Hf.
Qed.

Theorem two_offsets k k' : offset_word k <> offset_word k' ->
  uniform_pair (fun _ => true) (fun t => spread t k) (fun t => spread t k').
Proof.
  (* A long string reads R, and so it must come second. *)
  revert k k'. enough (H : forall k k', offset_word k <> 5 -> offset_word k <> offset_word k' ->
    uniform_pair (fun _ => true) (fun t => spread t k) (fun t => spread t k')).
  { intros k k' ?. destruct (Z.eq_dec (offset_word k) 5); [apply uniform_pair_swap|]; apply H; lia.
    }
  intros k k' ? ? f. unfold tally. cbn [Z.b2z]. rewrite (total_scale 1), Z.mul_1_l.
  replace (2^128) with (2^64 * 2^64) by reflexivity.
  rewrite <- Z.mul_assoc, (offset_makes_uniform k' (fun t => f (spread t k))).
  - rewrite (offset_makes_uniform k (fun _ a => sum (2^64) (f a))) by easy.
    rewrite <- (total_scale (over_pairs f)). apply total_ext. intros. symmetry. apply Z.mul_1_r.
  - intros a t t' W. destruct (spread_adds_offset k) as (rest & E & Hrest).
    pose proof (offset_word_range k). rewrite !E, (Hrest k' ltac:(now left) _ _ W).
    now same_words W.
Qed.

Lemma digest_range t s : 0 <= digest t s < 2^128.
Proof.
  unfold digest, long_digest. destruct (_ <? _); [now apply Z.mod_pos_bound|]. rewrite horner.
  arith.
Qed.

(* Lemma 3. *)
Section OneOffset.
  Variables (s s' : list Z) (o : Z).
  Hypotheses (Ho : offset_word (Bytes s) = o) (Ho' : offset_word (Bytes s') = o).

  (* For E : within I t t', where I holds only U0, U1, V, C and the offset, writes all that lies
     outside I in terms of t. *)
  Ltac same_digests E := generalize (offset_word_range (Bytes s)); rewrite Ho; intros ?;
    rewrite ?(digest_same _ _ _ s E), ?(digest_same _ _ _ s' E) by places; same_words E.
  Ltac unfold_spread := unfold spread, U0, U1, V, C; rewrite !offset_is_word, Ho, Ho'.

  Theorem one_offset : uniform_pair (fun t => negb (digest t s =? digest t s'))
    (fun t => spread t (Bytes s)) (fun t => spread t (Bytes s')).
  Proof.
    assert (HC : uniform (union (word_at 4) (word_at o)) (2^128) (fun t => g t 4 + 2^64 * g t o))
      by (generalize (offset_word_range (Bytes s)); intros; apply uniform_wide; lia).
    pose (first_factor t s := (digest t s mod 2^64 + g t 0) mod 2^64 + 2^64 * g t 1).
    apply (uniform_pair_cases _ (fun t => digest t s mod 2^64 =? digest t s' mod 2^64)).
    - (* x' = x. The multiplier is the first factor. *)
      apply (multiply_add_shift _ (union (word_at 0) (word_at 1))
        (fun t => first_factor t s) _ _ _ _ HC).
      + apply (uniform_join _ _ (2^64) (2^64));
          [|now apply uniform_word | intros t t' E; now same_words E].
        apply (uniform_rotate _ _ (fun t => g t 0) (fun t => digest t s mod 2^64));
          [now apply uniform_word|].
        intros t t' E. now same_digests E.
      + intros t t' E. unfold first_factor. now same_digests E.
      + intros t t' E. now same_digests E.
      + intros t [Ex%Z.eqb_eq Hne%negb_true_iff%Z.eqb_neq]%andb_prop.
        exists (digest t s / 2^64 + V t), 0, (digest t s' / 2^64 + V t), 0. split.
        * generalize (digest_range t s), (digest_range t s'). arith.
        * intros t' E. unfold first_factor. unfold_spread. same_digests E. rewrite <- Ex.
          split; apply f_equal; ring.
    - (* x' differs from x. The multiplier is V. *)
      apply (multiply_add_shift _ _ _ _ _ _ _ HC (uniform_wide 2 3 ltac:(lia) ltac:(lia))).
      + intros t t' E. now same_digests E.
      + intros t t' E. now same_digests E.
      + intros t [Hne%negb_true_iff%Z.eqb_neq _]%andb_prop.
        exists (first_factor t s), (first_factor t s * (digest t s / 2^64)).
        exists (first_factor t s'), (first_factor t s' * (digest t s' / 2^64)). unfold first_factor.
        split.
        * arith.
        * intros t' E. unfold_spread. same_digests E. split; apply f_equal; ring.
  Qed.
End OneOffset.
