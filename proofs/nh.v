(* Lemma 1: the NH sum, for words below any W. *)

From Hashbound Require Export sums.

(* The sum of the products of n pairs of words, each word with its key added. *)
Definition nh W n (key x : Z -> Z) :=
  sum n (fun j => ((x (2 * j) + key (2 * j)) mod W) * ((x (2 * j + 1) + key (2 * j + 1)) mod W)).

(* The other word of the pair of word i. *)
Definition partner i := i + 1 - 2 * (i mod 2).

Section OnePair.
  Variables W c c' : Z.
  Hypotheses (Hc : 0 <= c < W) (Hc' : 0 <= c' < W) (Hdiffer : c <> c').

  (* If u grows by d, then u' grows by d or by d - W. *)
  Lemma step_is_seen d e : 0 < d < W -> - W < e < W -> (e - d) mod W = 0 ->
    (c * d - c' * e) mod (W * W) <> 0.
  Proof.
    intros Hd He [q E]%Z.mod_divide; [|lia]. assert (Hq : q = 0 \/ q = -1) by nia.
    assert (e = d \/ e = d - W) as [-> | ->] by (destruct Hq as [-> | ->]; lia).
    - rewrite <- Z.mul_sub_distr_r. intros ?%small_multiple; nia.
    - assert (0 <= c * d < W * d /\ 0 <= c' * (W - d) < W * (W - d)) by (repeat split; nia).
      assert (0 < c * d \/ 0 < c' * (W - d)) by (destruct (Z.eq_dec c 0); [right | left]; nia).
      intros ?%small_multiple; lia.
  Qed.

  Lemma one_key_fits y y' T v w : 0 <= v < W -> 0 <= w < W ->
    let difference v := c * ((y + v) mod W) - c' * ((y' + v) mod W) + T in
    difference v mod (W * W) = difference w mod (W * W) -> v = w.
  Proof.
    cbv zeta. revert v w.
    enough (Hless : forall v w, (y + w) mod W < (y + v) mod W ->
      (c * ((y + v) mod W) - c' * ((y' + v) mod W) + T) mod (W * W) <>
      (c * ((y + w) mod W) - c' * ((y' + w) mod W) + T) mod (W * W)).
    { intros v w ? ? E.
      destruct (Z.lt_total ((y + v) mod W) ((y + w) mod W)) as [[]%Hless | [Eq | []%Hless]]; auto.
      rewrite !(Z.add_comm y) in Eq. apply mod_add_cancel in Eq; [|lia].
      now rewrite !Z.mod_small in Eq. }
    intros v w ? E%mod_eq_iff; [|nia].
    assert (Hmod : forall a, 0 <= a mod W < W) by (intros; apply Z.mod_pos_bound; lia).
    apply (step_is_seen ((y + v) mod W - (y + w) mod W) ((y' + v) mod W - (y' + w) mod W)).
    - generalize (Hmod (y + v)), (Hmod (y + w)). lia.
    - generalize (Hmod (y' + v)), (Hmod (y' + w)). lia.
    - apply mod_eq_iff; [lia|]. rewrite <- !Zminus_mod. f_equal. lia.
    - rewrite <- E. f_equal. ring.
  Qed.
End OnePair.

(* At most k numbers f v are multiples of M, if all of them differ mod M * k. *)
Lemma few_multiples n M k (f : Z -> Z) : 0 < M -> 0 < k ->
  (forall v w, 0 <= v < n -> 0 <= w < n -> f v mod (M * k) = f w mod (M * k) -> v = w) ->
  count n (fun v => f v mod M =? 0) <= k.
Proof.
  intros ? ? Hf. apply (count_by_labels _ _ _ (fun v => (f v / M) mod k)); [lia | |].
  - intros. now apply Z.mod_pos_bound.
  - intros v w ? ? Ev%Z.eqb_eq Ew%Z.eqb_eq E. apply Hf; auto. rewrite !Z.rem_mul_r, Ev, Ew, E; lia.
Qed.

(* Let two sequences differ in word i, and let only the key of its partner run through its W values.
   Then at most one of these gives the sums a certain difference mod W^2, and at most k do so mod
   W^2 / k. *)
Theorem nh_lemma W M k n i (key : Z -> Z -> Z) x x' T T' : 0 < W -> 0 < M -> M * k = W * W ->
  0 <= i < 2 * n -> x i mod W <> x' i mod W ->
  (forall v j, 0 <= v < W -> 0 <= j < 2 * n ->
    key v j = key 0 j + if j =? partner i then v else 0) ->
  count W (fun v => (nh W n (key v) x + T) mod M =? (nh W n (key v) x' + T') mod M) <= k.
Proof.
  intros HW HM Hk Hi Hx Hkey.
  set (factor (x : Z -> Z) := (x i + key 0 i) mod W).
  set (term x v := factor x * ((x (partner i) + key 0 (partner i) + v) mod W)).
  assert (Hnh : forall x v, 0 <= v < W ->
    nh W n (key v) x = nh W n (key 0) x + term x v - term x 0).
  { intros z v ?. unfold nh.
    match goal with |- sum n ?f = sum n ?f' + _ - _ => rewrite (sum_except n (i / 2) f f') end.
    - unfold term, factor. rewrite !(Hkey v) by arith.
      assert (2 * (i / 2) = i /\ partner i = i + 1 \/ 2 * (i / 2) = partner i /\ partner i + 1 = i)
        as [[-> E] | [-> E]] by (unfold partner; arith); [rewrite <- E | rewrite E];
        rewrite Z.eqb_refl, (proj2 (Z.eqb_neq i _)), !Z.add_0_r, !Z.add_assoc by lia; ring.
    - arith.
    - intros j ? ?.
      rewrite !(Hkey v), !(proj2 (Z.eqb_neq _ _)), !Z.add_0_r by (unfold partner; arith).
      reflexivity. }
  set (rest := nh W n (key 0) x - term x 0 + T - (nh W n (key 0) x' - term x' 0 + T')).
  transitivity (count W (fun v => (term x v - term x' v + rest) mod M =? 0)).
  - apply count_le. intros v ?. rewrite !Z.eqb_eq, mod_eq_iff, !(Hnh _ v) by easy.
    intros <-. f_equal. unfold rest. ring.
  - apply few_multiples; [easy | nia |]. rewrite Hk. apply one_key_fits.
    1, 2: now apply Z.mod_pos_bound.
    now intros ?%mod_add_cancel.
Qed.
